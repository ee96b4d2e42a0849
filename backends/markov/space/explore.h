#pragma once

#include <set>

#include "backends/markov/chain/chain.h"
#include "backends/markov/meter.h"
#include "backends/markov/space/net.h"

namespace ftm::markov {

struct Reductions {
  bool dont_care = true;
  bool symmetry = true;
  bool lumping = true;
};

/// The schedule of the net's calendars. Throws Refused if they are too many.
Schedule schedule_of(const Net& net);

/// The states that the net can reach by its timers and by these kinds of tick, in any order. They
/// are numbered in order of their variables. Lumping is left to the caller.
Chain explore(Net net, const std::set<TickKind>& kinds, const Reductions& reductions, Meter& meter);

}  // namespace ftm::markov
