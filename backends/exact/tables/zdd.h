#pragma once

#include <cstdint>

#include "backends/exact/diagram/node_store.h"

namespace ftm::exact {

/// Families of sets as zero-suppressed decision diagrams: `high` leads to the sets with the node's
/// element. `no` is the empty family, and `yes` has just the empty set. Operations recurse once an
/// element, so call them within `with_stack_for`.
class ZddStore : public NodeStore {
 public:
  using NodeStore::NodeStore;

  Decision at(Edge family) const { return (*this)[node_of(family)]; }
  Edge family(std::uint32_t element, Edge with, Edge without) {
    return with == no ? without : intern({element, with, without});
  }
  Edge unite(Edge a, Edge b);
  Edge subtract(Edge a, Edge b);
  /// The sets with at most so many elements.
  Edge up_to_order(Edge sets, std::uint32_t order);

 private:
  enum Operation : Edge { Unite, Subtract, UpToOrder };
};

}  // namespace ftm::exact
