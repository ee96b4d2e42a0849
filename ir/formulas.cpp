#include "ir/formulas.h"

#include <unordered_map>

namespace ftm::ir {

void for_each_formula(Scenario& scenario, const std::function<void(Formula&)>& visit) {
  for (Measure& measure : scenario.measures) visit(measure.formula);
  for (Requirement& requirement : scenario.requirements) {
    visit(requirement.left);
    visit(requirement.right);
  }
  if (scenario.objective) visit(scenario.objective->formula);
}

ExprId copy_formula(const ExprPool& from, ExprId root, ExprPool& to,
                    const std::function<AnswerId(AnswerId)>& renumber) {
  std::unordered_map<ExprId, ExprId> copies;
  for (const ExprId id : from.cone(root)) {
    Node node = from[id];
    for (ExprId& operand : node.operands) operand = copies.at(operand);
    if (node.op == Op::Answer) node.index = renumber(node.index);
    copies[id] = to.add(std::move(node));
  }
  return copies.at(root);
}

}  // namespace ftm::ir
