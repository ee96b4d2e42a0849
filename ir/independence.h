#pragma once

#include <cstdint>
#include <vector>

namespace ftm::ir {

/// For each vertex, those just below it, which have smaller numbers. The last is the root, and
/// reaches all the others.
using Dag = std::vector<std::vector<std::uint32_t>>;

/// Which parts of a graph share nothing with the rest, found through its dominators.
class Independence {
 public:
  explicit Independence(const Dag& dag);

  /// Whether all that lies below the vertex is reached only through it.
  bool is_module(std::uint32_t vertex) const { return escapes_[vertex] >= depths_[vertex]; }

  /// The smallest sets of the vertex's operands that share nothing with the other operands or the
  /// rest of the graph, as positions among the operands, in order.
  std::vector<std::vector<std::uint32_t>> groups(const Dag& dag, std::uint32_t vertex) const;

  /// The nearest vertex on all paths from the root to this one.
  std::uint32_t dominator(std::uint32_t vertex) const { return dominators_[vertex]; }

 private:
  void find_dominators(const Dag& dag);
  std::uint32_t ancestor_at(std::uint32_t vertex, std::uint32_t depth) const;
  std::uint32_t common_ancestor(std::uint32_t a, std::uint32_t b) const;

  std::vector<std::uint32_t> dominators_;
  std::vector<std::uint32_t> depths_;
  /// Skew-binary shortcuts up the tree of dominators.
  std::vector<std::uint32_t> jumps_;
  /// The least depth of the dominator of anything below the vertex.
  std::vector<std::uint32_t> escapes_;
  /// Linked vertices with one dominator have the same leader, which knows if their group leaks.
  std::vector<std::uint32_t> leaders_;
  std::vector<bool> leaks_;
};

}  // namespace ftm::ir
