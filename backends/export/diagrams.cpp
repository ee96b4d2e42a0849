#include "backends/export/diagrams.h"

#include <algorithm>
#include <bit>

#include "backends/export/terms.h"

namespace ftm::exports {
namespace {

constexpr std::size_t most_diagram_work = 5'000'000;
constexpr int deepest_diagram = 5000;

}  // namespace

using ir::Op;

Diagrams::Diagrams(const ir::Network& network, const std::vector<std::uint32_t>& ranks)
    : network_(network), ranks_(ranks) {
  leaf(0);
  leaf(1);
}

Diagrams::Id Diagrams::of(ir::ExprId expr) {
  std::vector<ir::ExprId> waiting{expr};
  while (!waiting.empty()) {
    const ir::ExprId id = waiting.back();
    const std::size_t before = waiting.size();
    if (!translated_.contains(id)) {
      for (const ir::ExprId operand : network_.exprs[id].operands) {
        if (!translated_.contains(operand)) waiting.push_back(operand);
      }
      if (waiting.size() > before) continue;
      translated_.emplace(id, translate(id));
    }
    waiting.pop_back();
  }
  return translated_.at(expr);
}

bool Diagrams::agree(Id a, Id b, Id care) { return a == b || both(care, a) == both(care, b); }

std::optional<double> Diagrams::constant_value(Id function, Id care) {
  // Any one state in which `care` holds gives the only candidate.
  Id found = function;
  for (Id rest = care; vertices_[found].rank != leaf_rank;) {
    const std::uint32_t rank = std::min(vertices_[found].rank, vertices_[rest].rank);
    std::size_t value = 0;
    while (rest != zero && child(rest, rank, value) == zero) ++value;
    found = child(found, rank, value);
    rest = child(rest, rank, value);
  }
  if (!agree(function, found, care)) return std::nullopt;
  return vertices_[found].value;
}

Diagrams::Id Diagrams::leaf(double value) {
  if (value == 0) value = 0;
  const auto [entry, is_new] =
      leaves_.try_emplace(std::bit_cast<std::uint64_t>(value), static_cast<Id>(vertices_.size()));
  if (is_new) vertices_.push_back({.value = value});
  return entry->second;
}

Diagrams::Id Diagrams::vertex(std::uint32_t rank, std::vector<Id> children) {
  if (std::ranges::adjacent_find(children, std::not_equal_to()) == children.end()) {
    return children.front();
  }
  std::vector<Id> key = children;
  key.push_back(rank);
  const auto [entry, is_new] =
      inner_.try_emplace(std::move(key), static_cast<Id>(vertices_.size()));
  if (is_new) vertices_.push_back({.rank = rank, .children = std::move(children)});
  return entry->second;
}

Diagrams::Id Diagrams::child(Id id, std::uint32_t rank, std::size_t value) const {
  return vertices_[id].rank == rank ? vertices_[id].children[value] : id;
}

Diagrams::Id Diagrams::translate(ir::ExprId expr) {
  const ir::Node& node = network_.exprs[expr];
  const auto known = [this](ir::ExprId operand) { return translated_.at(operand); };
  if (node.op == Op::Constant) return leaf(node.value);
  if (node.op == Op::Chance) {
    return vertex(static_cast<std::uint32_t>(ranks_.size()) + node.index, {zero, one});
  }
  if (node.op == Op::Variable) {
    const ir::Variable& variable = network_.variables[node.index];
    std::vector<Id> values;
    for (int value = variable.min; value <= variable.max; ++value) values.push_back(leaf(value));
    return vertex(ranks_[node.index], std::move(values));
  }
  if (const std::optional<Choice> choice = as_choice(network_.exprs, expr)) {
    return apply(Op::Select,
                 {known(choice->condition), known(choice->then), known(choice->otherwise)});
  }
  std::vector<Id> operands;
  operands.reserve(node.operands.size());
  for (const ir::ExprId operand : node.operands) operands.push_back(known(operand));
  return combine(node, std::move(operands));
}

Diagrams::Id Diagrams::combine(const ir::Node& node, std::vector<Id> operands) {
  const bool is_gate = node.op == Op::And || node.op == Op::Or || node.op == Op::AtLeast;
  if (!is_gate) {
    if (operands.size() == 1) return apply(node.op, {operands[0], zero, zero});
    Id result = operands[0];
    for (std::size_t i = 1; i < operands.size(); ++i)
      result = apply(node.op, {result, operands[i], zero});
    return result;
  }
  // From the last variables up, each step is short.
  std::ranges::sort(operands, std::greater<>(), [this](Id id) { return vertices_[id].rank; });
  if (node.op == Op::And) {
    Id all = one;
    for (const Id operand : operands) all = both(operand, all);
    return all;
  }
  std::vector<Id> at_least(node.op == Op::Or ? 2 : node.index + 1, zero);
  at_least[0] = one;
  for (const Id operand : operands) {
    for (std::size_t k = at_least.size() - 1; k >= 1; --k) {
      at_least[k] = apply(Op::Select, {operand, at_least[k - 1], at_least[k]});
    }
  }
  return at_least.back();
}

Diagrams::Id Diagrams::apply(Op op, std::array<Id, 3> operands, int depth) {
  const auto [a, b, c] = operands;
  if (op == Op::Select) {
    if (vertices_[a].rank == leaf_rank || b == c) return a == zero ? c : b;
    if (b == one && c == zero) return a;
  }
  const Id first = std::ranges::min(operands, {}, [this](Id id) { return vertices_[id].rank; });
  const std::uint32_t rank = vertices_[first].rank;
  if (rank == leaf_rank) {
    return leaf(ir::evaluate({.op = op}, std::array{vertices_[a].value, vertices_[b].value}));
  }
  const std::array<Id, 4> key{a, b, c, static_cast<Id>(op)};
  if (const auto found = applied_.find(key); found != applied_.end()) return found->second;

  std::vector<Id> children(vertices_[first].children.size());
  work_ += children.size();
  if (work_ > most_diagram_work || depth > deepest_diagram) throw TooIntricate();
  for (std::size_t value = 0; value < children.size(); ++value) {
    children[value] =
        apply(op, {child(a, rank, value), child(b, rank, value), child(c, rank, value)}, depth + 1);
  }
  const Id result = vertex(rank, std::move(children));
  applied_.emplace(key, result);
  return result;
}

}  // namespace ftm::exports
