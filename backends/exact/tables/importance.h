#pragma once

#include "backends/common/solver.h"
#include "backends/exact/reading/tree.h"

namespace ftm::exact {

/// The chance of the event at each time, and a row for each fault, the most important first.
backends::Solution importance_of(const Tree& tree, std::span<const double> times,
                                 const Limits& limits);

}  // namespace ftm::exact
