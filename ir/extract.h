#pragma once

#include <unordered_map>

#include "ir/influence.h"
#include "ir/modules.h"

namespace ftm::ir {

/// For each named node, its entries in Model::gates.
using GateIndex = std::unordered_multimap<ExprId, std::uint32_t>;

/// The event with all that can influence it. Each table keeps its order.
Submodel extract_submodel(const Model& model, const Influence& influence, const GateIndex& gates,
                          ExprId event);

}  // namespace ftm::ir
