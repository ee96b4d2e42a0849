#pragma once

#include <vector>

#include "backends/markov/meter.h"
#include "backends/markov/space/net.h"
#include "backends/markov/space/shape.h"

namespace ftm::markov {

/// Parts that can take each other's places without changing the Shape of a net.
struct Family {
  /// The variables of each member, in matching order. No two members share one.
  std::vector<std::vector<ir::VariableId>> members;
  /// For each member after the first, what swapping it with the first does to the rules.
  std::vector<Permutation> rule_swaps;
};

/// Guesses swaps by colour refinement, and keeps those that it can verify. On a large net it stops
/// early, with the families found by then.
std::vector<Family> find_families(const Net& net, Meter& meter);

}  // namespace ftm::markov
