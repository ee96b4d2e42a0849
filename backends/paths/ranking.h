#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "backends/paths/marked.h"
#include "backends/paths/stepper.h"

namespace ftm::paths {

struct SolvedPath {
  std::string name;
  double chance = 0;
  double error = 0;
};

struct Ranking {
  /// The likeliest first.
  std::vector<SolvedPath> paths;
  /// There is no other path.
  bool is_complete = false;
  /// If the budget ended the search: a bound on the chance of each path that it did not find.
  double unseen = 0;
  std::size_t states = 0;
};

/// The likeliest paths to the event, with the chance that a run takes just that path within the
/// horizon. The network must have a Markov chain. Throws OverBudget if no path is found in time.
Ranking rank_paths(const MarkedNetwork& marked, std::size_t rows, double least_chance,
                   Meter& meter);

}  // namespace ftm::paths
