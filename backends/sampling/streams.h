#pragma once

#include <cstdint>
#include <vector>

#include "ir/network.h"

namespace ftm::sampling {

/// Gives each clock and each draw of a branch a random stream of its own, and returns them as
/// Recording::streams has them. A key follows from names alone, so the n-th life of a fault is the
/// same in all networks that have the fault, whatever else happens in them.
std::vector<std::uint64_t> separate_streams(ir::Network& network);

}  // namespace ftm::sampling
