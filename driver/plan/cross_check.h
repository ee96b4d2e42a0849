#pragma once

#include <string>
#include <vector>

#include "driver/plan/options.h"
#include "driver/plan/scenario_solvers.h"
#include "driver/results.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// Each measure and requirement by every engine that applies. Throws backends::Interrupted.
std::vector<CrossCheck> cross_check(const ir::Scenario& scenario, const RunOptions& options,
                                    ScenarioSolvers& solvers);

/// Where two results of one formula differ by more than their errors allow; empty if nowhere.
/// Intervals are widened, so that sound engines differ with a chance of about 1 in 100,000,
/// however many points they have.
std::string find_disagreement(const std::vector<Result>& results);

}  // namespace ftm::driver
