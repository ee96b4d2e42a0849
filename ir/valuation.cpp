#include "ir/valuation.h"

namespace ftm::ir {

Valuation::Valuation(const Network& network)
    : network_(network),
      variables_(network.variables.size()),
      values_(network.exprs.size()),
      nodes_(network.variables.size(), never),
      users_(network.exprs.size()) {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    const Node& node = network.exprs[expr_id(i)];
    if (node.op == Op::Variable) {
      nodes_[node.index] = expr_id(i);
      values_[i] = network.variables[node.index].initial;
    } else if (node.op != Op::Chance) {
      values_[i] = compute(node);
      for (const ExprId operand : node.operands) users_[index_of(operand)].push_back(expr_id(i));
    }
  }
  initial_values_ = values_;
  reset();
}

void Valuation::assign(VariableId id, int value) {
  variables_[id] = value;
  if (nodes_[id] != never) change(nodes_[id], value);
}

void Valuation::reset() {
  values_ = initial_values_;
  for (VariableId id = 0; id < variables_.size(); ++id) {
    variables_[id] = network_.variables[id].initial;
  }
}

double Valuation::compute(const Node& node) {
  operands_.clear();
  for (const ExprId operand : node.operands) operands_.push_back((*this)[operand]);
  return evaluate(node, operands_);
}

void Valuation::change(ExprId id, double value) {
  while (true) {
    if (values_[index_of(id)] != value) {
      values_[index_of(id)] = value;
      for (const ExprId user : users_[index_of(id)]) outdated_.push(user);
    }
    while (!outdated_.empty() && outdated_.top() == id) outdated_.pop();
    if (outdated_.empty()) return;
    id = outdated_.top();
    value = compute(network_.exprs[id]);
  }
}

}  // namespace ftm::ir
