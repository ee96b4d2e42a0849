#pragma once

#include <map>
#include <string>
#include <vector>

#include "backends/sampling/estimate.h"
#include "driver/plan/options.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// The formulas of a scenario that one set of runs is to estimate.
struct SimulationOrder {
  /// `Auto` compiles where that pays.
  Engine engine = Engine::Auto;
  std::vector<ir::Formula> measures;
  std::vector<ir::Requirement> requirements;
  /// Each question that the formulas read is in one of these two.
  std::vector<ir::QuestionId> simulated;
  std::map<ir::QuestionId, backends::Solution> solved;
  /// Ends after a small share of the usual runs, to learn whether simulation is worth it.
  bool trial = false;
};

struct Simulation {
  Engine engine = Engine::Jit;
  /// Why that engine, if it was not given.
  std::string reason;
  sampling::Report report;
  /// A trial showed that all the runs allowed would leave the intervals far too wide.
  bool hopeless = false;
};

Simulation simulate(const ir::Scenario& scenario, SimulationOrder order, const RunOptions& options);

}  // namespace ftm::driver
