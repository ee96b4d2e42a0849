#pragma once

#include <vector>

#include "driver/plan/options.h"
#include "driver/plan/planner.h"
#include "driver/results.h"
#include "ir/scenario.h"

namespace ftm::driver {

struct Evaluation {
  ScenarioResults results;
  std::vector<QuestionPlan> plan;
};

/// The scenario's measures and verdicts, or after an interrupt those that there are so far.
/// Throws Unanswerable and ir::ModelError.
Evaluation evaluate(const ir::Scenario& scenario, const RunOptions& options);

}  // namespace ftm::driver
