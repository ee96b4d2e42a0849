#pragma once

#include <unordered_map>

#include "ir/influence.h"

namespace ftm::ir {

/// For each named node, its entries in Model::gates.
using GateIndex = std::unordered_multimap<ExprId, std::uint32_t>;

GateIndex index_gates(const Model& model);

/// A model with these questions and all that can change their answers. Each table keeps its order.
/// If the top event is left out, just enough of it stays to keep the same spares dormant.
Model extract(const Model& model, const Influence& influence, const GateIndex& gates,
              std::vector<Question> questions);

}  // namespace ftm::ir
