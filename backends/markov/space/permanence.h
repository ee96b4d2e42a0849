#pragma once

#include <vector>

#include "backends/markov/space/effects.h"
#include "backends/markov/space/net.h"

namespace ftm::markov {

/// Conditions on a state that prove an expression to hold, or to be 0, from then on. They rest on
/// no order of the rules.
struct Permanence {
  ir::ExprId holds = ir::never;
  ir::ExprId is_zero = ir::never;
};

/// For each expression that the net has so far. Adds the conditions to its expressions.
std::vector<Permanence> find_permanence(Net& net, const Effects& effects);

}  // namespace ftm::markov
