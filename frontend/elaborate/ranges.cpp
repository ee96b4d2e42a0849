#include "frontend/elaborate/ranges.h"

#include <algorithm>

#include "ir/nets.h"

namespace ftm::frontend {
namespace {

/// The nodes of the expression as numbers, with faults and operands counted afresh.
std::vector<double> shape_of(const ir::Model& model, ir::ExprId expr, std::span<const int> tokens) {
  const std::vector<ir::ExprId> cone =
      model.exprs.cone({&expr, 1}, [](const ir::Node& node) { return !ir::is_pure(node.op); });
  std::map<ir::FaultId, std::size_t> faults;
  std::vector<double> shape;
  const auto add = [&shape](auto number) { shape.push_back(static_cast<double>(number)); };
  for (const ir::ExprId id : cone) {
    const ir::Node& node = model.exprs[id];
    add(node.op);
    if (node.op == ir::Op::Failed || node.op == ir::Op::Phase) {
      add(faults.try_emplace(node.index, faults.size()).first->second);
      add(model.faults[node.index].failed_phase());
    }
    if (node.op == ir::Op::Tokens) add(tokens.empty() ? ir::most_tokens : tokens[node.index]);
    if (!ir::is_pure(node.op)) continue;
    add(node.index);
    add(node.value);
    add(node.operands.size());
    for (const ir::ExprId operand : node.operands) {
      add(std::ranges::lower_bound(cone, operand) - cone.begin());
    }
  }
  return shape;
}

}  // namespace

ir::Range Ranges::of(const ir::Model& model, ir::ExprId expr) {
  // Until the transitions are known, a place may hold any number.
  if (tokens_.empty() && !model.transitions.empty()) tokens_ = ir::token_bounds(model);
  const auto [entry, is_new] = by_shape_.try_emplace(shape_of(model, expr, tokens_));
  if (is_new) entry->second = ir::range_of(model, expr, tokens_);
  return entry->second;
}

}  // namespace ftm::frontend
