#include "backends/exact/diagram/bdd.h"

#include <algorithm>

namespace ftm::exact {

Edge BddStore::both(Edge f, Edge g) {
  if (f > g) std::swap(f, g);
  if (f == no || f == negated(g)) return no;
  if (f == yes || f == g) return g;
  const Decision left = (*this)[node_of(f)];
  const Decision right = (*this)[node_of(g)];
  __builtin_prefetch(&(*this)[node_of(left.low)]);
  __builtin_prefetch(&(*this)[node_of(right.low)]);
  if (const Edge* known = recall(f, g, no)) return *known;
  const std::uint32_t top = std::min(left.level, right.level);
  const auto [f_high, f_low] = branches(f, top);
  const auto [g_high, g_low] = branches(g, top);
  const Edge high = both(f_high, g_high);
  const Edge low = both(f_low, g_low);
  // One operand often implies the other, and then the table of nodes need not be searched.
  if (high == f_high && low == f_low) return remember(f, g, no, f);
  if (high == g_high && low == g_low) return remember(f, g, no, g);
  return remember(f, g, no, decide(top, high, low));
}

Edge BddStore::choose(Edge condition, Edge then, Edge otherwise) {
  if (sign_of(condition) != 0) return choose(negated(condition), otherwise, then);
  if (condition == no || then == otherwise) return otherwise;
  if (node_of(then) == node_of(condition)) then = negated(sign_of(then));
  if (node_of(otherwise) == node_of(condition)) otherwise = sign_of(otherwise);
  if (node_of(otherwise) == 0) return both(condition, then ^ otherwise) ^ otherwise;
  if (node_of(then) == 0) return both(negated(condition), otherwise ^ then) ^ then;
  if (sign_of(then) != 0) return negated(choose(condition, negated(then), negated(otherwise)));
  if (const Edge* known = recall(condition, then, otherwise)) return *known;
  const std::uint32_t top = std::min({level(condition), level(then), level(otherwise)});
  const auto [c_high, c_low] = branches(condition, top);
  const auto [t_high, t_low] = branches(then, top);
  const auto [o_high, o_low] = branches(otherwise, top);
  const Edge high = choose(c_high, t_high, o_high);
  const Edge low = choose(c_low, t_low, o_low);
  return remember(condition, then, otherwise, decide(top, high, low));
}

Bdd BddStore::copy_out(Edge root) const {
  std::vector<std::uint32_t> copies(node_of(root) + 1);
  copies.back() = 1;
  std::size_t count = 1;
  for (std::size_t node = copies.size(); node-- > 1;) {
    if (copies[node] == 0) continue;
    copies[node_of((*this)[node].high)] = copies[node_of((*this)[node].low)] = 1;
    ++count;
  }
  copies[0] = 0;
  const auto copy_of = [&](Edge edge) { return edge_to(copies[node_of(edge)]) | sign_of(edge); };
  Bdd bdd;
  bdd.nodes.reserve(count);
  for (std::size_t node = 1; node < copies.size(); ++node) {
    if (copies[node] == 0) continue;
    copies[node] = static_cast<std::uint32_t>(bdd.nodes.size());
    const Decision& old = (*this)[node];
    bdd.nodes.push_back({old.level, copy_of(old.high), copy_of(old.low)});
  }
  bdd.root = copy_of(root);
  return bdd;
}

Edge BddStore::copy_in(const Bdd& bdd) {
  std::vector<Edge> copies(bdd.nodes.size());
  const auto copy_of = [&](Edge edge) { return copies[node_of(edge)] ^ sign_of(edge); };
  for (std::size_t node = 1; node < bdd.nodes.size(); ++node) {
    const Decision& old = bdd.nodes[node];
    copies[node] = decide(old.level, copy_of(old.high), copy_of(old.low));
  }
  return copy_of(bdd.root);
}

}  // namespace ftm::exact
