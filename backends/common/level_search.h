#pragma once

#include <functional>
#include <span>
#include <vector>

#include "backends/common/formula.h"

namespace ftm::backends {

/// A chance that rises with time, at several times. One of them may be `forever`.
using RisingCurve = std::function<std::vector<Bounded>(std::span<const double> times)>;

/// The first time at which the curve reaches `level`, between bounds that allow for its errors.
/// `scale` is a first guess. The bounds may be infinite.
Bounded time_at_level(const RisingCurve& curve, double level, double scale);

/// A time in which something in the model is likely to happen.
double time_scale(const ir::Model& model);

}  // namespace ftm::backends
