#pragma once

#include <span>

#include "driver/compare/compare.h"
#include "driver/evaluate.h"

namespace ftm::driver {

/// One study of a request, while it is evaluated.
struct Study {
  frontend::Scenarios& scenarios;
  const frontend::StudyShape& shape;
  const Observer& observer;
  RunOptions options;

  std::size_t size() const { return shape.policies * shape.points; }
  bool is_interrupted() const {
    return options.resources.interrupt != nullptr && *options.resources.interrupt;
  }

  /// `index` counts within the study. Throws Unmade.
  ir::Scenario make(std::size_t index, std::span<const ir::Parameter> values = {}) const;
  /// Like `compare`, and tells the observer of the plan.
  JointResults report(std::vector<ir::Scenario> together, const RunOptions& how,
                      Differences differences) const;
};

}  // namespace ftm::driver
