#pragma once

#include <functional>
#include <vector>

#include "ir/model.h"
#include "ir/network.h"

// Visits to all the places where a Model or a Network keeps something.
namespace ftm::ir {

/// Whether the node's `index` is a fault.
constexpr bool reads_fault(Op op) { return op >= Op::Failed && op <= Op::AgeAbove; }

/// Each action, before those within it.
void for_each_action(const std::vector<Action>& actions,
                     const std::function<void(const Action&)>& visit);

/// Each statement, before those within it.
void for_each_statement(const Block& block, const std::function<void(const Statement&)>& visit);

/// The start, and the bodies of clocks and rules.
void for_each_block(const Network& network, const std::function<void(const Block&)>& visit);

/// Each expression that the model refers to, apart from the events of its named gates.
void for_each_root(Model& model, const std::function<void(ExprId&)>& visit);
void for_each_root(Network& network, const std::function<void(ExprId&)>& visit);

std::vector<ExprId> roots_of(const Model& model);
std::vector<ExprId> roots_of(const Network& network);

/// The variables that the expressions read, in order.
std::vector<VariableId> variables_read(const ExprPool& exprs, std::span<const ExprId> roots);

}  // namespace ftm::ir
