#pragma once

#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

/// The traps that a run can come to from these states at this time, however small the chance.
/// The schedule has a cycle, and the time is not after its start.
std::vector<StateId> traps_in_reach(const Chain& chain, std::vector<StateId> states, double time,
                                    Meter& meter);

}  // namespace ftm::markov
