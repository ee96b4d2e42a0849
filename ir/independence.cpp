#include "ir/independence.h"

#include <algorithm>
#include <limits>
#include <unordered_map>

#include "ir/disjoint_sets.h"

namespace ftm::ir {
namespace {

constexpr std::uint32_t no_vertex = std::numeric_limits<std::uint32_t>::max();

}  // namespace

Independence::Independence(const Dag& dag)
    : dominators_(dag.size(), no_vertex),
      depths_(dag.size()),
      jumps_(dag.size()),
      escapes_(dag.size(), no_vertex),
      leaders_(dag.size()),
      leaks_(dag.size()) {
  find_dominators(dag);
  DisjointSets linked(dag.size());
  for (std::uint32_t vertex = 0; vertex < dag.size(); ++vertex) {
    for (const std::uint32_t operand : dag[vertex]) {
      if (dominators_[operand] == vertex) continue;
      escapes_[vertex] = std::min(escapes_[vertex], depths_[dominators_[operand]]);
      linked.unite(ancestor_at(vertex, depths_[operand]), operand);
    }
    escapes_[dominators_[vertex]] = std::min(escapes_[dominators_[vertex]], escapes_[vertex]);
  }
  for (std::uint32_t vertex = 0; vertex < dag.size(); ++vertex) {
    leaders_[vertex] = linked.find(vertex);
    if (escapes_[vertex] < depths_[dominators_[vertex]]) leaks_[leaders_[vertex]] = true;
  }
}

std::vector<std::vector<std::uint32_t>> Independence::groups(const Dag& dag,
                                                             std::uint32_t vertex) const {
  std::vector<std::vector<std::uint32_t>> groups;
  std::unordered_map<std::uint32_t, std::size_t> group_of_leader;
  for (std::uint32_t position = 0; position < dag[vertex].size(); ++position) {
    const std::uint32_t operand = dag[vertex][position];
    if (dominators_[operand] != vertex || leaks_[leaders_[operand]]) continue;
    const auto [entry, is_new] = group_of_leader.try_emplace(leaders_[operand], groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(position);
  }
  return groups;
}

void Independence::find_dominators(const Dag& dag) {
  const auto root = static_cast<std::uint32_t>(dag.size() - 1);
  dominators_[root] = jumps_[root] = root;
  for (std::uint32_t vertex = root + 1; vertex-- > 0;) {
    if (vertex != root) {
      const std::uint32_t above = dominators_[vertex];
      const std::uint32_t jump = jumps_[above];
      const bool even = depths_[above] - depths_[jump] == depths_[jump] - depths_[jumps_[jump]];
      depths_[vertex] = depths_[above] + 1;
      jumps_[vertex] = even ? jumps_[jump] : above;
    }
    for (const std::uint32_t operand : dag[vertex]) {
      std::uint32_t& dominator = dominators_[operand];
      dominator = dominator == no_vertex ? vertex : common_ancestor(dominator, vertex);
    }
  }
}

std::uint32_t Independence::ancestor_at(std::uint32_t vertex, std::uint32_t depth) const {
  while (depths_[vertex] > depth) {
    vertex = depths_[jumps_[vertex]] >= depth ? jumps_[vertex] : dominators_[vertex];
  }
  return vertex;
}

std::uint32_t Independence::common_ancestor(std::uint32_t a, std::uint32_t b) const {
  a = ancestor_at(a, depths_[b]);
  b = ancestor_at(b, depths_[a]);
  while (a != b) {
    const std::vector<std::uint32_t>& step = jumps_[a] != jumps_[b] ? jumps_ : dominators_;
    a = step[a];
    b = step[b];
  }
  return a;
}

}  // namespace ftm::ir
