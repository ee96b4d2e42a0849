#include "backends/exact/diagram/rewrite.h"

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>

namespace ftm::exact {
namespace {

/// Makes a new function gate by gate. `make` gets each node, with its operands already replaced.
template <class Make>
Function transformed(const Function& old, const Make& make) {
  Logic logic;
  std::vector<Edge> copies(old.logic.size());
  for (std::uint32_t node = 1; node < old.logic.size(); ++node) {
    Gate gate = old.logic[node];
    for (Edge& operand : gate.operands) operand = copies[node_of(operand)] ^ sign_of(operand);
    copies[node] = make(logic, node, std::move(gate));
  }
  return cone_of(std::move(logic), copies[node_of(old.root)] ^ sign_of(old.root));
}

std::vector<std::uint32_t> count_uses(const Logic& logic) {
  std::vector<std::uint32_t> uses(logic.size());
  for (std::size_t node = 1; node < logic.size(); ++node) {
    for (const Edge operand : logic[node].operands) ++uses[node_of(operand)];
  }
  return uses;
}

bool is_conjunction(const Logic& logic, Edge edge) {
  return sign_of(edge) == 0 && logic[node_of(edge)].kind == Gate::Kind::And;
}

/// Takes each conjunction that has no other use into the conjunction above it.
Function merge_nested(Function old) {
  const std::vector<std::uint32_t> uses = count_uses(old.logic);
  std::vector<bool> merged(old.logic.size());
  for (std::size_t node = 1; node < old.logic.size(); ++node) {
    if (old.logic[node].kind != Gate::Kind::And) continue;
    for (const Edge operand : old.logic[node].operands) {
      merged[node_of(operand)] = uses[node_of(operand)] == 1 && is_conjunction(old.logic, operand);
    }
  }
  if (std::ranges::count(merged, true) == 0) return old;
  Logic logic;
  std::vector<Edge> copies(old.logic.size());
  std::vector<Edge> waiting;
  for (std::size_t node = 1; node < old.logic.size(); ++node) {
    if (merged[node]) continue;
    Gate gate{old.logic[node].kind, old.logic[node].index};
    waiting.assign(old.logic[node].operands.rbegin(), old.logic[node].operands.rend());
    while (!waiting.empty()) {
      const Edge operand = waiting.back();
      waiting.pop_back();
      if (merged[node_of(operand)]) {
        const std::vector<Edge>& inner = old.logic[node_of(operand)].operands;
        waiting.insert(waiting.end(), inner.rbegin(), inner.rend());
      } else {
        gate.operands.push_back(copies[node_of(operand)] ^ sign_of(operand));
      }
    }
    copies[node] = logic.add(std::move(gate));
  }
  return cone_of(std::move(logic), copies[node_of(old.root)] ^ sign_of(old.root));
}

/// Gives a gate to operands that occur in the same conjunctions and nowhere else.
Function join_companions(Function old) {
  // Each use is a gate, with the sign of the operand in it.
  std::vector<std::vector<Edge>> uses(old.logic.size());
  std::vector<bool> used_otherwise(old.logic.size());
  for (std::size_t node = 1; node < old.logic.size(); ++node) {
    for (const Edge operand : old.logic[node].operands) {
      uses[node_of(operand)].push_back(edge_to(node) | sign_of(operand));
      if (old.logic[node].kind != Gate::Kind::And) used_otherwise[node_of(operand)] = true;
    }
  }
  std::map<std::vector<Edge>, std::uint32_t> first_with;
  std::vector<std::uint32_t> leaders(old.logic.size());
  bool has_companions = false;
  for (std::uint32_t node = 1; node < old.logic.size(); ++node) {
    const auto differs = [&](Edge use) { return sign_of(use) != sign_of(uses[node][0]); };
    leaders[node] = node;
    if (uses[node].size() < 2 || used_otherwise[node] || std::ranges::any_of(uses[node], differs)) {
      continue;
    }
    for (Edge& use : uses[node]) use = node_of(use);
    leaders[node] = first_with.try_emplace(std::move(uses[node]), node).first->second;
    has_companions = has_companions || leaders[node] != node;
  }
  if (!has_companions) return old;
  std::vector<std::vector<Edge>> companions(old.logic.size());
  return transformed(old, [&](Logic& logic, std::uint32_t node, Gate gate) {
    if (gate.kind != Gate::Kind::And) return logic.add(std::move(gate));
    const std::vector<Edge>& operands = old.logic[node].operands;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      companions[leaders[node_of(operands[i])]].push_back(gate.operands[i]);
    }
    for (std::size_t i = 0; i < operands.size(); ++i) {
      gate.operands[i] = logic.all(std::exchange(companions[leaders[node_of(operands[i])]], {}));
    }
    return logic.add(std::move(gate));
  });
}

/// Works on a conjunction of clauses: (x or a) and (x or b) is x or (a and b).
class Factoring {
 public:
  explicit Factoring(Logic& logic) : logic_(logic) {}

  /// Only the operands marked `open` are taken apart.
  Edge conjunction(std::vector<Edge> operands, const std::vector<bool>& open) {
    std::unordered_map<Edge, std::vector<std::size_t>> clauses_with;
    for (std::size_t i = 0; i < operands.size(); ++i) {
      if (!open[i] || !is_conjunction(logic_, negated(operands[i]))) continue;
      for (const Edge term : logic_[node_of(operands[i])].operands) clauses_with[term].push_back(i);
    }
    std::vector<std::pair<Edge, std::vector<std::size_t>>> shared;
    for (auto& [term, clauses] : clauses_with) {
      if (clauses.size() > 1) shared.emplace_back(term, std::move(clauses));
    }
    std::ranges::sort(shared, {}, [](const auto& entry) {
      return std::pair(~entry.second.size(), ~entry.first);
    });
    std::vector<bool> taken(operands.size());
    for (auto& [term, clauses] : shared) {
      std::erase_if(clauses, [&](std::size_t i) { return taken[i]; });
      if (clauses.size() < 2) continue;
      std::vector<Edge> members;
      members.reserve(clauses.size());
      for (const std::size_t i : clauses) {
        members.push_back(std::exchange(operands[i], yes));
        taken[i] = true;
      }
      operands[clauses[0]] = factored(members);
    }
    return logic_.all(std::move(operands));
  }

 private:
  Edge factored(const std::vector<Edge>& clauses) {
    std::unordered_map<Edge, std::size_t> counts;
    for (const Edge clause : clauses) {
      for (const Edge term : logic_[node_of(clause)].operands) ++counts[term];
    }
    const auto is_common = [&](Edge term) { return counts[term] == clauses.size(); };
    std::vector<Edge> common = logic_[node_of(clauses[0])].operands;
    std::erase_if(common, [&](Edge term) { return !is_common(term); });
    std::vector<Edge> rests;
    rests.reserve(clauses.size());
    for (const Edge clause : clauses) {
      std::vector<Edge> terms = logic_[node_of(clause)].operands;
      std::erase_if(terms, is_common);
      rests.push_back(logic_.all(std::move(terms)));
    }
    common.push_back(logic_.any(std::move(rests)));
    return negated(logic_.all(std::move(common)));
  }

  Logic& logic_;
};

/// Nothing if there is nothing to factor out.
std::optional<Function> factor_out(const Function& old) {
  const std::vector<std::uint32_t> uses = count_uses(old.logic);
  const auto is_open = [&](Edge operand) {
    return uses[node_of(operand)] == 1 && is_conjunction(old.logic, negated(operand));
  };
  std::vector<bool> has_common_term(old.logic.size());
  std::vector<std::size_t> met_under(2 * old.logic.size());
  for (std::size_t node = 1; node < old.logic.size(); ++node) {
    for (const Edge clause : old.logic[node].operands) {
      if (old.logic[node].kind != Gate::Kind::And || !is_open(clause)) continue;
      for (const Edge term : old.logic[node_of(clause)].operands) {
        if (std::exchange(met_under[term], node) == node) has_common_term[node] = true;
      }
    }
  }
  if (std::ranges::count(has_common_term, true) == 0) return std::nullopt;
  return transformed(old, [&](Logic& logic, std::uint32_t node, Gate gate) {
    if (!has_common_term[node]) return logic.add(std::move(gate));
    std::vector<bool> open;
    open.reserve(gate.operands.size());
    for (const Edge operand : old.logic[node].operands) open.push_back(is_open(operand));
    return Factoring(logic).conjunction(std::move(gate.operands), open);
  });
}

/// A tree of narrow gates, as the cost of importance is quadratic in the width of a module.
Edge narrow_conjunction(Logic& logic, std::vector<Edge> operands) {
  constexpr std::size_t width = 32;
  while (operands.size() > width) {
    std::vector<Edge> gates;
    for (std::span<const Edge> rest = operands; !rest.empty();) {
      const std::span<const Edge> some = rest.first(std::min(width, rest.size()));
      gates.push_back(logic.all({some.begin(), some.end()}));
      rest = rest.subspan(some.size());
    }
    operands = std::move(gates);
  }
  return logic.all(std::move(operands));
}

}  // namespace

Function rewrite(Function function) {
  constexpr int most_rounds = 4;
  function = merge_nested(std::move(function));
  for (int round = 0; round < most_rounds; ++round) {
    std::optional<Function> factored = factor_out(function);
    if (!factored) break;
    function = merge_nested(std::move(*factored));
  }
  return join_companions(std::move(function));
}

Function group_operands(const Function& function) {
  if (node_of(function.root) == 0) return function;
  const ir::Dag dag = dag_of(function);
  const ir::Independence independence(dag);
  std::vector<std::uint32_t> heights;
  return transformed(function, [&](Logic& logic, std::uint32_t node, Gate gate) {
    if (gate.kind != Gate::Kind::And) return logic.add(std::move(gate));
    std::vector<Edge> groups;
    std::size_t first = 0;
    for (const std::vector<std::uint32_t>& group : independence.groups(dag, node - 1)) {
      if (groups.empty()) first = group[0];
      std::vector<Edge> members;
      members.reserve(group.size());
      for (const std::uint32_t i : group) members.push_back(std::exchange(gate.operands[i], yes));
      groups.push_back(logic.all(std::move(members)));
    }
    if (groups.empty()) return logic.add(std::move(gate));
    for (std::size_t added = heights.size(); added < logic.size(); ++added) {
      heights.push_back(0);
      for (const Edge operand : logic[added].operands) {
        heights[added] = std::max(heights[added], heights[node_of(operand)] + 1);
      }
    }
    // With the deepest operand last, the cut sets of a long chain are joined in linear time.
    std::ranges::stable_sort(groups, {}, [&](Edge group) { return heights[node_of(group)]; });
    gate.operands[first] = narrow_conjunction(logic, std::move(groups));
    return logic.add(std::move(gate));
  });
}

}  // namespace ftm::exact
