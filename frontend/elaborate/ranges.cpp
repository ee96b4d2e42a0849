#include "frontend/elaborate/ranges.h"

#include <algorithm>

namespace ftm::frontend {
namespace {

/// The nodes of the expression as numbers, with faults and operands counted afresh.
std::vector<double> shape_of(const ir::Model& model, ir::ExprId expr) {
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
  const auto [entry, is_new] = by_shape_.try_emplace(shape_of(model, expr));
  if (is_new) entry->second = ir::range_of(model, expr);
  return entry->second;
}

}  // namespace ftm::frontend
