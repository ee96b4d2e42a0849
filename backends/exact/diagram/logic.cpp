#include "backends/exact/diagram/logic.h"

#include <algorithm>

namespace ftm::exact {
namespace {

/// Ignores the order of operands, so that conjunctions written differently can meet.
std::size_t hash_of_gate(const Gate& gate) {
  const auto mixed = [](std::uint64_t word) {
    word *= 0x9e3779b97f4a7c15;
    return (word ^ word >> 29) * 0xbf58476d1ce4e5b9 >> 24;
  };
  std::uint64_t hash = mixed(std::uint64_t{gate.index} << 8 | static_cast<unsigned>(gate.kind));
  for (const Edge operand : gate.operands) hash += mixed(operand);
  return hash;
}

std::vector<bool> reached_from(const Logic& logic, Edge root) {
  std::vector<bool> reached(node_of(root) + 1);
  reached.front() = reached.back() = true;
  for (std::size_t node = reached.size(); node-- > 0;) {
    if (!reached[node]) continue;
    for (const Edge operand : logic[node].operands) reached[node_of(operand)] = true;
  }
  return reached;
}

}  // namespace

Logic::Logic() : gates_(1), slots_(16) {}

Edge Logic::any(std::vector<Edge> operands) {
  for (Edge& operand : operands) operand = negated(operand);
  return negated(all(std::move(operands)));
}

Edge Logic::add(Gate gate) {
  switch (gate.kind) {
    case Gate::Kind::Constant: return no;
    case Gate::Kind::Variable: return intern(std::move(gate));
    case Gate::Kind::And: return add_conjunction(std::move(gate));
    case Gate::Kind::Xor: return add_parity(std::move(gate));
    default: return add_vote(std::move(gate));
  }
}

Edge Logic::add_conjunction(Gate gate) {
  met_in_.resize(2 * gates_.size());
  ++conjunctions_;
  std::size_t kept = 0;
  for (const Edge operand : gate.operands) {
    if (operand == no || met_in_[negated(operand)] == conjunctions_) return no;
    if (operand == yes || met_in_[operand] == conjunctions_) continue;
    met_in_[operand] = conjunctions_;
    gate.operands[kept++] = operand;
  }
  gate.operands.resize(kept);
  if (kept <= 1) return kept == 0 ? yes : gate.operands[0];
  return intern(std::move(gate));
}

Edge Logic::add_parity(Gate gate) {
  Edge sign = 0;
  for (Edge& operand : gate.operands) {
    sign ^= sign_of(operand);
    operand ^= sign_of(operand);
  }
  std::erase(gate.operands, no);
  if (gate.operands.size() <= 1) return (gate.operands.empty() ? no : gate.operands[0]) ^ sign;
  return intern(std::move(gate)) ^ sign;
}

Edge Logic::add_vote(Gate gate) {
  if (gate.kind == Gate::Kind::AtLeast) {
    std::erase(gate.operands, no);
    gate.index -= std::min(gate.index, static_cast<std::uint32_t>(std::erase(gate.operands, yes)));
  }
  if (gate.index == 0) return yes;
  if (gate.index > gate.operands.size()) return no;
  if (gate.index == 1) return any(std::move(gate.operands));
  if (gate.index == gate.operands.size()) return all(std::move(gate.operands));
  return intern(std::move(gate));
}

Edge Logic::intern(Gate gate) {
  if (2 * gates_.size() >= slots_.size()) {
    slots_.assign(4 * slots_.size(), 0);
    for (std::uint32_t node = 1; node < gates_.size(); ++node) {
      std::size_t slot = hash_of_gate(gates_[node]) & (slots_.size() - 1);
      while (slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = node;
    }
  }
  const auto is_same = [&](const Gate& known) {
    if (gate.kind != Gate::Kind::And) return known == gate;
    return known.kind == gate.kind && known.operands.size() == gate.operands.size() &&
           std::ranges::all_of(known.operands,
                               [&](Edge operand) { return met_in_[operand] == conjunctions_; });
  };
  std::size_t slot = hash_of_gate(gate) & (slots_.size() - 1);
  for (; slots_[slot] != 0; slot = (slot + 1) & (slots_.size() - 1)) {
    if (is_same(gates_[slots_[slot]])) return edge_to(slots_[slot]);
  }
  slots_[slot] = static_cast<std::uint32_t>(gates_.size());
  gates_.push_back(std::move(gate));
  return edge_to(slots_[slot]);
}

Function cone_of(Logic&& logic, Edge root) {
  const auto needed = static_cast<std::size_t>(std::ranges::count(reached_from(logic, root), true));
  return needed == logic.size() ? Function{std::move(logic), root} : cone_of(logic, root);
}

Function cone_of(const Logic& logic, Edge root) {
  const std::vector<bool> needed = reached_from(logic, root);
  Function cone;
  std::vector<Edge> copies(needed.size());
  for (std::size_t node = 1; node < needed.size(); ++node) {
    if (!needed[node]) continue;
    Gate gate = logic[node];
    for (Edge& operand : gate.operands) operand = copies[node_of(operand)] ^ sign_of(operand);
    copies[node] = cone.logic.add(std::move(gate));
  }
  cone.root = copies.back() ^ sign_of(root);
  return cone;
}

ir::Dag dag_of(const Function& function) {
  ir::Dag dag(function.logic.size() - 1);
  for (std::size_t node = 1; node < function.logic.size(); ++node) {
    dag[node - 1].reserve(function.logic[node].operands.size());
    for (const Edge operand : function.logic[node].operands) {
      if (node_of(operand) != 0) dag[node - 1].push_back(node_of(operand) - 1);
    }
  }
  return dag;
}

}  // namespace ftm::exact
