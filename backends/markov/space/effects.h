#pragma once

#include <vector>

#include "backends/markov/space/net.h"

namespace ftm::markov {

/// An assignment or an earning, with all that must be other than 0 for it to be executed.
struct Effect {
  std::vector<ir::ExprId> conditions;
  ir::ExprId value = ir::never;
  /// Whether its variable still has the value that it had when the conditions were tested.
  bool is_first = true;
};

/// What clocks and rules can do.
struct Effects {
  std::vector<std::vector<Effect>> on_variable;
  std::vector<Effect> on_rewards;
};

/// Adds the negations of conditions to the net's expressions.
Effects find_effects(Net& net);

}  // namespace ftm::markov
