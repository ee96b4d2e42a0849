#include "backends/export/diagrams.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "backends/export/terms.h"

namespace ftm::exports {
namespace {

constexpr std::size_t most_diagram_work = 5'000'000;
constexpr int deepest_diagram = 5000;

std::size_t hash_of(std::span<const Diagrams::Id> words, std::uint64_t hash = 0) {
  for (const Diagrams::Id word : words) hash = (hash ^ (hash >> 29) ^ word) * 0x9e3779b97f4a7c15;
  return hash >> 32;
}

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

Diagrams::Id Diagrams::vertex(std::uint32_t rank, std::span<const Id> children) {
  if (std::ranges::adjacent_find(children, std::not_equal_to()) == children.end()) {
    return children.front();
  }
  if (2 * vertices_.size() >= inner_.size()) {
    inner_.assign(std::bit_ceil(2 * vertices_.size() + 1), vacant);
    for (Id id = 0; id < vertices_.size(); ++id) {
      if (vertices_[id].rank != leaf_rank) slot_of(vertices_[id].rank, children_of(id)) = id;
    }
  }
  Id& slot = slot_of(rank, children);
  if (slot == vacant) {
    slot = static_cast<Id>(vertices_.size());
    vertices_.push_back({rank, static_cast<std::uint32_t>(children.size()), children_.size()});
    children_.insert(children_.end(), children.begin(), children.end());
  }
  return slot;
}

std::span<const Diagrams::Id> Diagrams::children_of(Id id) const {
  return std::span(children_).subspan(vertices_[id].first, vertices_[id].width);
}

Diagrams::Id& Diagrams::slot_of(std::uint32_t rank, std::span<const Id> children) {
  for (std::size_t place = hash_of(children, std::uint64_t{rank} << 20);; ++place) {
    Id& slot = inner_[place & (inner_.size() - 1)];
    if (slot == vacant) return slot;
    if (vertices_[slot].rank == rank && std::ranges::equal(children_of(slot), children))
      return slot;
  }
}

Diagrams::Applied& Diagrams::slot_of(const Call& call) {
  for (std::size_t place = hash_of(call);; ++place) {
    Applied& slot = applied_[place & (applied_.size() - 1)];
    if (slot.result == vacant || slot.call == call) return slot;
  }
}

void Diagrams::remember(const Applied& entry) {
  slot_of(entry.call) = entry;
  if (2 * ++applied_count_ < applied_.size()) return;
  for (const Applied& old : std::exchange(applied_, std::vector<Applied>(2 * applied_.size()))) {
    if (old.result != vacant) slot_of(old.call) = old;
  }
}

Diagrams::Id Diagrams::child(Id id, std::uint32_t rank, std::size_t value) const {
  return vertices_[id].rank == rank ? children_of(id)[value] : id;
}

Diagrams::Id Diagrams::translate(ir::ExprId expr) {
  const ir::Node& node = network_.exprs[expr];
  const auto known = [this](ir::ExprId operand) { return translated_.at(operand); };
  if (node.op == Op::Constant) return leaf(node.value);
  if (node.op == Op::Chance) {
    return vertex(static_cast<std::uint32_t>(ranks_.size()) + node.index, std::array{zero, one});
  }
  if (node.op == Op::Variable) {
    const ir::Variable& variable = network_.variables[node.index];
    std::vector<Id> values;
    for (int value = variable.min; value <= variable.max; ++value) values.push_back(leaf(value));
    return vertex(ranks_[node.index], values);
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
  const Call call{a, b, c, static_cast<Id>(op)};
  if (const Id known = slot_of(call).result; known != vacant) return known;

  const std::size_t width = vertices_[first].width;
  work_ += width;
  if (work_ > most_diagram_work || depth > deepest_diagram) throw TooIntricate();
  for (std::size_t value = 0; value < width; ++value) {
    const Id found =
        apply(op, {child(a, rank, value), child(b, rank, value), child(c, rank, value)}, depth + 1);
    pending_.push_back(found);
  }
  const Id result = vertex(rank, std::span(pending_).last(width));
  pending_.resize(pending_.size() - width);
  remember({call, result});
  return result;
}

}  // namespace ftm::exports
