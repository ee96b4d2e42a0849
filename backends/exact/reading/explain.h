#pragma once

#include <string>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::exact {

/// The nearest named gate at or above a node, or else a fault below it.
ir::Span place_of(const ir::Model& model, ir::ExprId node);

/// What the user would call the node.
std::string name_of(const ir::Model& model, ir::ExprId node);

/// Why an event can end, given the node where that begins, and what follows from it.
backends::Refusal why_it_ends(const ir::Model& model, ir::ExprId cause,
                              const std::string& consequence);

}  // namespace ftm::exact
