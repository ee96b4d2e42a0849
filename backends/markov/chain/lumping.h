#pragma once

#include <optional>

#include "backends/markov/chain/chain.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

/// The coarsest chain in which states that earn the same and move alike are one. Absent if that is
/// hardly smaller, or takes more than `most_rounds` passes over the transitions to find.
std::optional<Chain> lump(const Chain& chain, std::size_t most_rounds, Meter& meter);

}  // namespace ftm::markov
