#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "backends/paths/marked.h"
#include "backends/sampling/estimate.h"

namespace ftm::paths {

/// A simulated path with more marks is not told from others.
constexpr int most_marks = 60;

struct CountedPath {
  std::string name;
  std::uint64_t runs = 0;
};

struct Census {
  std::uint64_t runs = 0;
  /// The runs that met the event in time, and those of them whose paths were too long.
  std::uint64_t hits = 0;
  std::uint64_t too_long = 0;
  /// The commonest first.
  std::vector<CountedPath> paths;
  /// The runs ended at their cap, before the precision.
  bool is_capped = false;
};

/// Counts the runs that take each path. The precision is relative to the chance of the event.
/// One seed gives the same counts on any simulator and any number of threads.
Census count_paths(MarkedNetwork marked, const sampling::SimulatorFactory& make_simulator,
                   const sampling::Options& options);

}  // namespace ftm::paths
