#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "backends/exact/chance.h"
#include "backends/exact/diagram/bdd.h"

namespace ftm::exact {

/// Conjunctions that give up on their unlikely parts, always to one side. They work level by level,
/// so that the whole chance of reaching a pair of nodes is known before it is expanded.
class PruningStore {
 public:
  enum class Side { Below, Above };

  /// `chances` are those of the variables, by level.
  PruningStore(std::vector<Chance> chances, const Limits& limits);

  /// Leaves out each part whose error would be less than `negligible`.
  Edge both(Edge f, Edge g, Side side, double negligible);
  double chance(Edge edge);
  void collect(std::span<Edge> roots);

  BddStore& nodes() { return store_; }
  /// How many pairs have been met, and how many of them given up.
  std::uint64_t work() const { return work_; }
  std::uint64_t pruned() const { return pruned_; }

 private:
  /// A pair by its number, or an edge if the top bit is set.
  using Link = std::uint32_t;
  static constexpr Link is_edge = 1U << 31;

  struct Pair {
    Edge f = no;
    Edge g = no;
    double reach = 0;
    Link high = 0;
    Link low = 0;
  };

  Link request(Edge f, Edge g, double reach);
  std::uint32_t& slot_of(Edge f, Edge g);
  void expand(Link link, std::uint32_t level, Side side, double negligible);

  std::vector<Chance> variables_;
  Limits limits_;
  BddStore store_;
  /// By edge.
  Table<double> chances_{0, 1};
  Table<Pair> pairs_;
  Table<std::uint32_t> slots_;
  std::vector<std::vector<Link>> levels_;
  std::uint64_t work_ = 0;
  std::uint64_t pruned_ = 0;
};

}  // namespace ftm::exact
