#include "ir/expr.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <queue>

#include "ir/error.h"

namespace ftm::ir {
namespace {

std::size_t hash_of(const Node& node) {
  std::uint64_t hash = static_cast<std::uint64_t>(node.op) << 32 | node.index;
  const auto mix = [&hash](std::uint64_t word) {
    hash = (std::rotl(hash, 27) ^ word) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  };
  mix(std::bit_cast<std::uint64_t>(node.value));
  for (const ExprId operand : node.operands) mix(index_of(operand));
  return hash;
}

std::size_t count_holding(std::span<const double> events) {
  return std::ranges::count_if(events, [](double event) { return event != 0; });
}

std::size_t longest_row(std::span<const double> events) {
  std::size_t longest = 0;
  std::size_t row = 0;
  for (const double event : events) {
    row = event != 0 ? row + 1 : 0;
    longest = std::max(longest, row);
  }
  return longest;
}

/// Keeps the first of each, since the order of inputs guides the order of BDD variables.
void remove_repeats(std::vector<ExprId>& operands) {
  std::vector<ExprId> sorted = operands;
  std::ranges::sort(sorted);
  if (std::ranges::adjacent_find(sorted) == sorted.end()) return;
  std::vector<bool> seen(sorted.size());
  std::vector<ExprId> kept;
  for (const ExprId operand : operands) {
    auto flag = seen[std::ranges::lower_bound(sorted, operand) - sorted.begin()];
    if (!flag) kept.push_back(operand);
    flag = true;
  }
  operands = std::move(kept);
}

}  // namespace

ExprPool::ExprPool() : slots_(64) {
  intern({.value = 0});
  intern({.value = 1});
}

ExprId ExprPool::add(Node node) {
  if (node.value == 0) node.value = 0;  // -0 would hash differently.
  if (const std::optional<ExprId> folded = fold(node)) return *folded;
  return intern(std::move(node));
}

std::optional<double> ExprPool::constant_value(ExprId id) const {
  const Node& node = (*this)[id];
  return node.op == Op::Constant ? std::optional(node.value) : std::nullopt;
}

std::optional<ExprId> ExprPool::fold(Node& node) {
  const std::vector<ExprId>& operands = node.operands;
  if (node.op == Op::Chance && (operands[0] == never || operands[0] == always)) return operands[0];
  if (node.op == Op::Constant || !is_pure(node.op)) return std::nullopt;
  if (std::ranges::all_of(operands, [&](ExprId id) { return (*this)[id].op == Op::Constant; })) {
    std::vector<double> values;
    values.reserve(operands.size());
    for (const ExprId operand : operands) values.push_back((*this)[operand].value);
    return constant(evaluate(node, values));
  }
  switch (node.op) {
    case Op::Not:
      if ((*this)[operands[0]].op == Op::Not) return (*this)[operands[0]].operands[0];
      break;
    case Op::And:
    case Op::Or: return fold_junction(node);
    case Op::Xor: return fold_parity(node);
    case Op::AtLeast:
    case Op::Adjacent: return fold_vote(node);
    case Op::Add: std::erase(node.operands, never); [[fallthrough]];
    case Op::Min:
    case Op::Max:
      if (operands.size() == 1) return operands[0];
      break;
    case Op::Multiply:
      if (operands[0] == always) return operands[1];
      if (operands[1] == always) return operands[0];
      break;
    case Op::Select:
      if (const std::optional<double> choice = constant_value(operands[0])) {
        return operands.at(static_cast<std::size_t>(*choice));
      }
      if (std::equal(operands.begin() + 2, operands.end(), operands.begin() + 1)) {
        return operands[1];
      }
      break;
    default: break;
  }
  return std::nullopt;
}

std::optional<ExprId> ExprPool::fold_junction(Node& node) {
  const ExprId neutral = node.op == Op::And ? always : never;
  const ExprId decisive = node.op == Op::And ? never : always;
  if (std::ranges::find(node.operands, decisive) != node.operands.end()) return decisive;
  std::erase(node.operands, neutral);
  remove_repeats(node.operands);
  return node.operands.size() == 1 ? std::optional(node.operands[0]) : std::nullopt;
}

std::optional<ExprId> ExprPool::fold_parity(Node& node) {
  std::erase(node.operands, never);
  if (std::erase(node.operands, always) % 2 == 1) return negation(add(node));
  return node.operands.size() == 1 ? std::optional(node.operands[0]) : std::nullopt;
}

std::optional<ExprId> ExprPool::fold_vote(Node& node) {
  if (node.op == Op::AtLeast) {
    std::erase(node.operands, never);
    const auto holding = static_cast<std::uint32_t>(std::erase(node.operands, always));
    node.index -= std::min(node.index, holding);
  }
  if (node.index == 0) return always;
  if (node.index > node.operands.size()) return never;
  if (node.index == 1) return any(node.operands);
  if (node.index == node.operands.size()) return all(node.operands);
  return std::nullopt;
}

ExprId ExprPool::intern(Node node) {
  const auto slot_for = [this](const Node& wanted) -> std::uint32_t& {
    std::size_t slot = hash_of(wanted) & (slots_.size() - 1);
    while (slots_[slot] != 0 && nodes_[slots_[slot] - 1] != wanted) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slots_[slot];
  };
  if (2 * nodes_.size() >= slots_.size()) {
    slots_.assign(4 * slots_.size(), 0);
    for (std::uint32_t i = 0; i < nodes_.size(); ++i) slot_for(nodes_[i]) = i + 1;
  }
  std::uint32_t& slot = slot_for(node);
  if (slot == 0) {
    nodes_.push_back(std::move(node));
    slot = static_cast<std::uint32_t>(nodes_.size());
  }
  return expr_id(slot - 1);
}

std::vector<ExprId> ExprPool::cone(std::span<const ExprId> roots,
                                   const std::function<bool(const Node&)>& is_boundary) const {
  // Highest id first, so repeats come out together and the cost does not depend on the pool's size.
  std::priority_queue<ExprId> waiting(roots.begin(), roots.end());
  std::vector<ExprId> found;
  while (!waiting.empty()) {
    const ExprId id = waiting.top();
    waiting.pop();
    if (!found.empty() && found.back() == id) continue;
    found.push_back(id);
    if (is_boundary && is_boundary((*this)[id])) continue;
    for (const ExprId operand : (*this)[id].operands) waiting.push(operand);
  }
  std::ranges::reverse(found);
  return found;
}

bool is_event(Op op) {
  const bool is_number = op == Op::Constant || op == Op::Phase || op == Op::Tokens ||
                         op == Op::Variable || op == Op::Answer;
  return !is_number && op <= Op::Equal;
}

double evaluate(const Node& node, std::span<const double> operands) {
  const auto truth = [](bool holds) { return holds ? 1.0 : 0.0; };
  switch (node.op) {
    case Op::Constant: return node.value;
    case Op::Not: return truth(operands[0] == 0);
    case Op::And: return truth(count_holding(operands) == operands.size());
    case Op::Or: return truth(count_holding(operands) > 0);
    case Op::Xor: return truth(count_holding(operands) % 2 == 1);
    case Op::AtLeast: return truth(count_holding(operands) >= node.index);
    case Op::Adjacent: return truth(longest_row(operands) >= node.index);
    case Op::Less: return truth(operands[0] < operands[1]);
    case Op::LessEqual: return truth(operands[0] <= operands[1]);
    case Op::Equal: return truth(operands[0] == operands[1]);
    case Op::Add: return std::accumulate(operands.begin(), operands.end(), 0.0);
    case Op::Subtract: return operands[0] - operands[1];
    case Op::Multiply: return operands[0] * operands[1];
    case Op::Divide: return operands[0] / operands[1];
    case Op::Power: return std::pow(operands[0], operands[1]);
    case Op::Min: return std::ranges::min(operands);
    case Op::Max: return std::ranges::max(operands);
    case Op::Exp: return std::exp(operands[0]);
    case Op::Ln: return std::log(operands[0]);
    case Op::Sqrt: return std::sqrt(operands[0]);
    case Op::Abs: return std::abs(operands[0]);
    case Op::Select:
      if (!(operands[0] >= 1 && operands[0] < static_cast<double>(operands.size()))) {
        throw Bug("a selection is out of range");
      }
      return operands[static_cast<std::size_t>(operands[0])];
    default: throw Bug("evaluating a node that depends on the state");
  }
}

}  // namespace ftm::ir
