#include <algorithm>
#include <cmath>

#include "ir/passes/passes.h"
#include "ir/passes/rewrite.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

/// A comparison of a count of events with a constant, as a voting gate.
std::optional<ExprId> as_vote(const Node& node, ExprPool& exprs) {
  if (node.op != Op::Less && node.op != Op::LessEqual) return std::nullopt;
  const bool count_is_larger = exprs[node.operands[0]].op == Op::Constant;
  const std::optional<double> limit = exprs.constant_value(node.operands[count_is_larger ? 0 : 1]);
  const Node count = exprs[node.operands[count_is_larger ? 1 : 0]];
  const auto is_an_event = [&exprs](ExprId id) { return is_event(exprs[id].op); };
  if (!limit || count.op != Op::Add || !std::ranges::all_of(count.operands, is_an_event)) {
    return std::nullopt;
  }
  const bool exceeds = (node.op == Op::Less) == count_is_larger;
  const double least = std::clamp(exceeds ? std::floor(*limit) + 1 : std::ceil(*limit), 0.0,
                                  static_cast<double>(count.operands.size() + 1));
  const ExprId vote = exprs.apply(Op::AtLeast, count.operands, static_cast<std::uint32_t>(least));
  return count_is_larger ? vote : exprs.negation(vote);
}

/// A spare gate competes for its units even if nothing reads it.
std::vector<ExprId> spare_gates(const Model& model) {
  std::vector<ExprId> gates;
  for (std::size_t i = 0; i < model.exprs.size(); ++i) {
    if (model.exprs[expr_id(i)].op == Op::Spare) gates.push_back(expr_id(i));
  }
  return gates;
}

void simplify_nodes(Model& model) {
  std::vector<bool> goes_offline(model.parts.size());
  for (const Task& task : model.tasks)
    goes_offline[task.part] = goes_offline[task.part] || task.offline;
  rewrite(model, spare_gates(model), [&](ExprId id, const Images& images, ExprPool& into) {
    const Node node = with_images(model.exprs[id], images);
    if (node.op == Op::PartFailure && !goes_offline[node.index]) return node.operands[0];
    if (const std::optional<ExprId> vote = as_vote(node, into)) return *vote;
    return into.add(node);
  });
}

/// Marks each And or Or whose only user is a gate of its own kind.
std::vector<bool> find_mergeable(const Model& model, const std::vector<ExprId>& spares) {
  std::vector<ExprId> roots = roots_of(model);
  roots.insert(roots.end(), spares.begin(), spares.end());
  std::vector<int> uses(model.exprs.size());
  for (const ExprId root : roots) uses[index_of(root)] = 2;

  std::vector<bool> is_mergeable(model.exprs.size());
  for (std::size_t i = uses.size(); i-- > 0;) {
    if (uses[i] == 0) continue;
    const Node& node = model.exprs[expr_id(i)];
    for (const ExprId operand : node.operands) {
      is_mergeable[index_of(operand)] = ++uses[index_of(operand)] == 1 &&
                                        (node.op == Op::And || node.op == Op::Or) &&
                                        model.exprs[operand].op == node.op;
    }
  }
  return is_mergeable;
}

void merge_junctions(Model& model) {
  const std::vector<ExprId> spares = spare_gates(model);
  const std::vector<bool> is_mergeable = find_mergeable(model, spares);
  rewrite(model, spares, [&](ExprId id, const Images& images, ExprPool& into) {
    if (is_mergeable[index_of(id)]) return std::optional<ExprId>();
    Node node = model.exprs[id];
    std::vector<ExprId> waiting(node.operands.rbegin(), node.operands.rend());
    node.operands.clear();
    while (!waiting.empty()) {
      const ExprId operand = waiting.back();
      waiting.pop_back();
      if (is_mergeable[index_of(operand)]) {
        const std::vector<ExprId>& inner = model.exprs[operand].operands;
        waiting.insert(waiting.end(), inner.rbegin(), inner.rend());
      } else {
        node.operands.push_back(operand);
      }
    }
    return std::optional(into.add(with_images(std::move(node), images)));
  });
}

}  // namespace

void simplify(Model& model) {
  simplify_nodes(model);
  merge_junctions(model);
}

}  // namespace ftm::ir
