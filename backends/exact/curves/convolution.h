#pragma once

#include "backends/exact/curves/curve.h"
#include "backends/exact/diagram/limits.h"
#include "ir/law.h"

namespace ftm::exact {

/// The curve of an event that follows a lasting one after an independent delay.
CurvePtr delayed(CurvePtr cause, const ir::Law& delay, const Limits& limits);

/// The chance that a duration of any law has ended.
CurvePtr curve_of_law(const ir::Law& law, const Limits& limits);

/// The same rising curve, interpolated from values that are computed as they are needed. Without
/// this, the cost of nested convolutions would be exponential in their depth.
CurvePtr tabulated(CurvePtr curve);

}  // namespace ftm::exact
