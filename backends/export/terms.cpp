#include "backends/export/terms.h"

#include <algorithm>
#include <numbers>
#include <vector>

#include "ir/walk.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;

/// Adds a node, and keeps it readable where an operand has become a choice between constants.
ExprId rebuild(ir::ExprPool& exprs, const ir::Node& node) {
  if (node.op == Op::Select) {
    const ExprId id = exprs.add(node);
    const std::optional<Choice> choice = as_choice(exprs, id);
    return choice ? choose(exprs, *choice) : id;
  }
  if (node.op < Op::Less || node.op > Op::Equal) return exprs.add(node);
  for (std::size_t side = 0; side < 2; ++side) {
    const std::optional<Choice> choice = as_choice(exprs, node.operands[side]);
    if (!choice || !exprs.constant_value(node.operands[1 - side])) continue;
    if (!exprs.constant_value(choice->then) && !exprs.constant_value(choice->otherwise)) continue;
    const auto compare = [&](ExprId arm) {
      std::vector<ExprId> operands = node.operands;
      operands[side] = arm;
      return exprs.apply(node.op, operands);
    };
    return choose(exprs, {choice->condition, compare(choice->then), compare(choice->otherwise)});
  }
  return exprs.add(node);
}

ExprId plain_form(ir::ExprPool& exprs, const ir::Node& node) {
  const std::vector<ExprId>& operands = node.operands;
  switch (node.op) {
    case Op::Adjacent: {
      std::vector<ExprId> rows;
      for (auto first = operands.begin(); operands.end() - first >= node.index; ++first) {
        rows.push_back(exprs.all({first, first + node.index}));
      }
      return exprs.any(rows);
    }
    case Op::Xor: {
      ExprId parity = ir::never;
      for (const ExprId operand : operands) parity = exprs.apply(Op::Xor, {parity, operand});
      return parity;
    }
    case Op::Exp: return exprs.apply(Op::Power, {exprs.constant(std::numbers::e), operands[0]});
    case Op::Sqrt: return exprs.apply(Op::Power, {operands[0], exprs.constant(0.5)});
    case Op::Abs:
      return exprs.apply(Op::Max,
                         {operands[0], exprs.apply(Op::Subtract, {ir::never, operands[0]})});
    case Op::Select: {
      if (const ExprId id = exprs.add(node); as_choice(exprs, id)) return id;
      ExprId chosen = operands.back();
      for (int arm = static_cast<int>(operands.size()) - 2; arm >= 1; --arm) {
        chosen = choose(exprs, {equals(exprs, operands[0], arm), operands[arm], chosen});
      }
      return chosen;
    }
    default: return exprs.add(node);
  }
}

}  // namespace

ExprId choose(ir::ExprPool& exprs, Choice choice) {
  const auto [condition, then, otherwise] = choice;
  if (then == otherwise) return then;
  const auto is_truth = [&](ExprId id) { return id <= ir::always || ir::is_event(exprs[id].op); };
  if (is_truth(then) && is_truth(otherwise)) {
    if (then == ir::always) return exprs.any({condition, otherwise});
    if (otherwise == ir::never) return exprs.all({condition, then});
    if (then == ir::never) return exprs.all({exprs.negation(condition), otherwise});
    if (otherwise == ir::always) return exprs.any({exprs.negation(condition), then});
  }
  return exprs.apply(Op::Select, {exprs.apply(Op::Add, {condition, ir::always}), otherwise, then});
}

std::optional<Choice> as_choice(const ir::ExprPool& exprs, ExprId id) {
  const ir::Node& node = exprs[id];
  if (node.op != Op::Select || node.operands.size() != 3) return std::nullopt;
  const ir::Node& index = exprs[node.operands[0]];
  if (index.op != Op::Add || index.operands.size() != 2 || index.operands[1] != ir::always) {
    return std::nullopt;
  }
  return Choice{index.operands[0], node.operands[2], node.operands[1]};
}

ExprId equals(ir::ExprPool& exprs, ExprId value, int constant) {
  return exprs.apply(Op::Equal, {value, exprs.constant(constant)});
}

ExprId times(ir::ExprPool& exprs, ExprId a, ExprId b, int levels) {
  if (a == ir::never || b == ir::never) return ir::never;
  for (const auto& [factor, other] : {std::pair(a, b), {b, a}}) {
    if (ir::is_event(exprs[factor].op)) return choose(exprs, {factor, other, ir::never});
    const std::optional<Choice> choice = as_choice(exprs, factor);
    if (!choice || levels == 0) continue;
    return choose(exprs, {choice->condition, times(exprs, choice->then, other, levels - 1),
                          times(exprs, choice->otherwise, other, levels - 1)});
  }
  return exprs.apply(Op::Multiply, {a, b});
}

ExprId substitute(ir::ExprPool& exprs, ExprId root, const Replacer& replace) {
  const std::vector<ExprId> cone = exprs.cone(root);
  std::vector<ExprId> images;
  images.reserve(cone.size());
  for (const ExprId id : cone) {
    if (const std::optional<ExprId> image = replace(id)) {
      images.push_back(*image);
      continue;
    }
    ir::Node node = exprs[id];
    for (ExprId& operand : node.operands) {
      operand = images[std::ranges::lower_bound(cone, operand) - cone.begin()];
    }
    images.push_back(node == exprs[id] ? id : rebuild(exprs, node));
  }
  return images.back();
}

ExprId substitute(ir::ExprPool& exprs, ExprId root, ExprId from, ExprId to) {
  return substitute(exprs, root,
                    [=](ExprId id) { return id == from ? std::optional(to) : std::nullopt; });
}

void use_plain_operators(ir::Network& network) {
  std::vector<ExprId> images(network.exprs.size());
  for (std::size_t id = 0; id < images.size(); ++id) {
    ir::Node node = network.exprs[ir::expr_id(id)];
    for (ExprId& operand : node.operands) operand = images[ir::index_of(operand)];
    images[id] = plain_form(network.exprs, node);
  }
  ir::for_each_root(network, [&](ExprId& root) { root = images[ir::index_of(root)]; });
}

}  // namespace ftm::exports
