#include "backends/exact/tables/zdd.h"

#include <algorithm>
#include <utility>

namespace ftm::exact {

Edge ZddStore::unite(Edge a, Edge b) {
  if (a < b) std::swap(a, b);
  if (b == no || a == b) return a;
  if (const Edge* known = recall(a, b, Unite)) return *known;
  const std::uint32_t top = std::min(at(a).level, at(b).level);
  const auto split = [&](Edge sets) {
    return at(sets).level == top ? at(sets) : Decision{top, no, sets};
  };
  const Edge with = unite(split(a).high, split(b).high);
  return remember(a, b, Unite, family(top, with, unite(split(a).low, split(b).low)));
}

Edge ZddStore::subtract(Edge a, Edge b) {
  if (a == no) return no;
  while (at(b).level < at(a).level) b = at(b).low;
  if (a == b) return no;
  if (b == no) return a;
  if (const Edge* known = recall(a, b, Subtract)) return *known;
  const Decision left = at(a);
  const Decision right = at(b).level == left.level ? at(b) : Decision{left.level, no, b};
  const Edge with = subtract(left.high, right.high);
  return remember(a, b, Subtract, family(left.level, with, subtract(left.low, right.low)));
}

Edge ZddStore::up_to_order(Edge sets, std::uint32_t order) {
  if (node_of(sets) == 0) return sets;
  if (const Edge* known = recall(sets, order, UpToOrder)) return *known;
  const Decision node = at(sets);
  const Edge with = order == 0 ? no : up_to_order(node.high, order - 1);
  return remember(sets, order, UpToOrder, family(node.level, with, up_to_order(node.low, order)));
}

}  // namespace ftm::exact
