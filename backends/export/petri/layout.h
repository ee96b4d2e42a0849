#pragma once

#include <cstddef>
#include <vector>

#include "backends/export/petri/net.h"

namespace ftm::exports {

struct Spot {
  int x = 0;
  int y = 0;
};

/// Each connected part of the net is a block of its own, in which tokens flow from left to right.
/// Arcs that lead back run below their block. Nodes are the places, and then the transitions.
struct NetLayout {
  struct Arc {
    std::size_t from = 0;
    std::size_t to = 0;
    int tokens = 1;
    std::vector<Spot> bends;
  };

  explicit NetLayout(const PetriNet& net);

  std::vector<Spot> nodes;
  std::vector<Arc> arcs;
};

}  // namespace ftm::exports
