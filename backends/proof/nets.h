#pragma once

#include <vector>

#include "ir/model.h"

namespace ftm::proof {

/// The deadlock of some places and transitions that arcs connect.
struct Jam {
  ir::PlaceId first_place = 0;
  /// Every transition lacks tokens, so none will ever fire, while a place that one takes from has
  /// more than at the start.
  ir::ExprId event = ir::never;
};

/// One for each net in which a transition needs more than one token.
std::vector<Jam> add_jams(ir::Model& model);

/// For each place, a number of tokens from which on the model does not tell more from fewer.
/// Infinite if there may be none.
std::vector<double> plenty_of_tokens(const ir::Model& model);

}  // namespace ftm::proof
