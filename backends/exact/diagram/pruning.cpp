#include "backends/exact/diagram/pruning.h"

#include <algorithm>

namespace ftm::exact {

PruningStore::PruningStore(std::vector<Chance> chances, const Limits& limits)
    : variables_(std::move(chances)),
      limits_(limits),
      store_({limits.bytes / 3, limits.interrupt}),
      levels_(variables_.size()) {}

double PruningStore::chance(Edge edge) {
  for (std::size_t i = chances_.size() / 2; i < store_.size(); ++i) {
    const Decision& node = store_[i];
    const Chance& variable = variables_[node.level];
    for (const Edge sign : {0U, 1U}) {
      chances_.push_back(variable.holds * chances_[node.high ^ sign] +
                         variable.clear * chances_[node.low ^ sign]);
    }
  }
  return chances_[edge];
}

void PruningStore::collect(std::span<Edge> roots) {
  store_.collect(roots);
  chances_.resize(2);
}

std::uint32_t& PruningStore::slot_of(Edge f, Edge g) {
  std::size_t slot = (std::uint64_t{f} << 32 | g) * 0x9e3779b97f4a7c15 >> 32;
  for (;; ++slot) {
    std::uint32_t& link = slots_[slot & (slots_.size() - 1)];
    if (link == 0 || (pairs_[link].f == f && pairs_[link].g == g)) return link;
  }
}

PruningStore::Link PruningStore::request(Edge f, Edge g, double reach) {
  if (f > g) std::swap(f, g);
  if (f == no || f == negated(g)) return is_edge | no;
  if (f == yes || f == g) return is_edge | g;
  if (2 * pairs_.size() > slots_.size()) {
    limits_.check_interrupt();
    if (pairs_.size() > limits_.bytes / 256) throw TooLarge();
    slots_.assign(4 * slots_.size(), 0);
    for (Link link = 1; link < pairs_.size(); ++link)
      slot_of(pairs_[link].f, pairs_[link].g) = link;
  }
  std::uint32_t& link = slot_of(f, g);
  if (link == 0) {
    link = static_cast<Link>(pairs_.size());
    pairs_.push_back({f, g});
    levels_[std::min(store_.level(f), store_.level(g))].push_back(link);
  }
  pairs_[link].reach += reach;
  return link;
}

void PruningStore::expand(Link link, std::uint32_t level, Side side, double negligible) {
  Pair pair = pairs_[link];
  if (chances_[pair.f] > chances_[pair.g]) std::swap(pair.f, pair.g);
  // Nothing lies below a conjunction, and its less likely operand lies above it.
  const double at_stake = side == Side::Below
                              ? chances_[pair.f]
                              : std::min(chances_[pair.f], chances_[negated(pair.g)]);
  if (pair.reach * at_stake < negligible) {
    pairs_[link].high = pairs_[link].low = is_edge | (side == Side::Below ? no : pair.f);
    ++pruned_;
    return;
  }
  const auto [f_high, f_low] = store_.branches(pair.f, level);
  const auto [g_high, g_low] = store_.branches(pair.g, level);
  const Link high = request(f_high, g_high, pair.reach * variables_[level].holds);
  const Link low = request(f_low, g_low, pair.reach * variables_[level].clear);
  pairs_[link].high = high;
  pairs_[link].low = low;
}

Edge PruningStore::both(Edge f, Edge g, Side side, double negligible) {
  chance(no);
  pairs_.assign(1, {});
  slots_.assign(256, 0);
  const Link root = request(f, g, 1);
  if ((root & is_edge) != 0) return root ^ is_edge;
  const std::uint32_t top = std::min(store_.level(f), store_.level(g));
  std::uint32_t level = top;
  for (std::size_t expanded = 1; expanded < pairs_.size(); ++level) {
    for (const Link link : levels_[level]) expand(link, level, side, negligible);
    expanded += levels_[level].size();
  }
  work_ += pairs_.size();
  // On the way back, `f` takes the result.
  const auto result = [this](Link link) {
    return (link & is_edge) != 0 ? link ^ is_edge : pairs_[link].f;
  };
  while (level-- > top) {
    for (const Link link : levels_[level]) {
      pairs_[link].f = store_.decide(level, result(pairs_[link].high), result(pairs_[link].low));
    }
    levels_[level].clear();
  }
  return result(root);
}

}  // namespace ftm::exact
