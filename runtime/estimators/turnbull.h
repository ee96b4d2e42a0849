#pragma once

#include <vector>

#include "runtime/estimators/observation.h"

namespace ftm::runtime {

/// A stretch of time in which the estimate may fall, and what is left after it.
struct TurnbullStep {
  double from = 0;
  double time = 0;
  double survival = 0;
  /// From the observed information.
  double variance = 0;
};

struct TurnbullEstimate {
  std::vector<TurnbullStep> steps;
  bool is_coarsened = false;
};

/// The most likely survival curve of any form, for data with events in intervals.
TurnbullEstimate turnbull_estimate(const LifeData& data);

}  // namespace ftm::runtime
