#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "backends/exact/diagram/limits.h"
#include "backends/exact/diagram/logic.h"

namespace ftm::exact {

/// The nodes of a function's variables, from the one that is tested first.
using Order = std::vector<std::uint32_t>;

/// Which operand of a gate is entered first.
enum class Visit { AsWritten, Heaviest, GatesBeforeVariables, Lightest };

Order depth_first_order(const Function& function, Visit visit);

/// A better order, by simulated annealing with a fixed seed, in about `effort` simple steps. It
/// lessens the number of signals that a diagram has to remember between one level and the next.
Order annealed_order(const Function& function, Order start, std::size_t effort,
                     const Limits& limits);

}  // namespace ftm::exact
