#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "backends/exact/diagram/node_store.h"

namespace ftm::exact {

/// A finished diagram: the nodes below its root, children first. Node 0 is the constant.
struct Bdd {
  std::vector<Decision> nodes{{.level = constant_level}};
  Edge root = no;

  std::uint32_t level(Edge edge) const { return nodes[node_of(edge)].level; }
  /// The edge's function when the variable of a level at or above it is true, and when false.
  std::pair<Edge, Edge> branches(Edge edge, std::uint32_t at) const {
    const Decision& node = nodes[node_of(edge)];
    if (node.level != at) return {edge, edge};
    return {node.high ^ sign_of(edge), node.low ^ sign_of(edge)};
  }
};

/// Reduced ordered binary decision diagrams with complement edges; no low edge is complemented.
/// Operations recurse once a level, so call them within `with_stack_for`.
class BddStore : public NodeStore {
 public:
  using NodeStore::NodeStore;

  std::uint32_t level(Edge edge) const { return (*this)[node_of(edge)].level; }
  std::pair<Edge, Edge> branches(Edge edge, std::uint32_t at) const {
    const Decision& node = (*this)[node_of(edge)];
    if (node.level != at) return {edge, edge};
    return {node.high ^ sign_of(edge), node.low ^ sign_of(edge)};
  }

  /// The branches lie below the level.
  Edge decide(std::uint32_t at, Edge high, Edge low) {
    if (high == low) return low;
    return intern({at, high ^ sign_of(low), low ^ sign_of(low)}) ^ sign_of(low);
  }
  Edge both(Edge f, Edge g);
  Edge either(Edge f, Edge g) { return negated(both(negated(f), negated(g))); }
  Edge choose(Edge condition, Edge then, Edge otherwise);

  Bdd copy_out(Edge root) const;
  Edge copy_in(const Bdd& bdd);
};

}  // namespace ftm::exact
