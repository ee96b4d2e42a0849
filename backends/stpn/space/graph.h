#pragma once

#include <vector>

#include "backends/stpn/space/markings.h"

// What can be told from the markings alone, supposing that any running clock can fire first.
namespace ftm::stpn {

class Graph {
 public:
  /// Finds all markings that can follow the known ones. Throws Refused if there are too many.
  explicit Graph(Markings& markings);

  /// For each marking, whether it can lead to one of these, and whether one of these can lead to
  /// it.
  std::vector<bool> leading_to(const std::vector<MarkingId>& ends) const;
  std::vector<bool> following(const std::vector<MarkingId>& starts) const;

 private:
  std::vector<std::vector<MarkingId>> successors_;
  std::vector<std::vector<MarkingId>> predecessors_;
};

}  // namespace ftm::stpn
