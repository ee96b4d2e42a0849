#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "backends/sampling/estimate.h"
#include "driver/plan/options.h"
#include "ir/error.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// The formulas of a scenario that one set of runs is to estimate.
struct SimulationOrder {
  /// `Auto` compiles where that pays.
  Engine engine = Engine::Auto;
  std::vector<ir::Formula> measures;
  std::vector<ir::Requirement> requirements;
  /// Each question that the formulas read is in one of these two, or is a finding.
  std::vector<ir::AnswerId> simulated;
  std::map<ir::AnswerId, backends::Solution> solved;
  /// Ends after a small share of the usual runs, to learn whether simulation is worth it.
  bool trial = false;
  /// The measures that ask for no precision.
  std::set<std::size_t> incidental;
  /// In the place of the engine's own.
  sampling::SimulatorFactory factory;
};

struct Simulation {
  Engine engine = Engine::Jit;
  /// Why that engine, if it was not given.
  std::string reason;
  sampling::Report report;
  /// A trial showed that all the runs allowed would leave the intervals far too wide.
  bool hopeless = false;
  /// The most runs that would be spent on reaching the precision.
  std::uint64_t cap = 0;
};

/// A finding with one point gives it for any `point`.
backends::Bounded point_of(const ir::Finding& finding, std::size_t point);

/// The models of the scenario that are simulated run in step. `order.simulated` is sorted.
/// Whether an engine that does not sample may get past the error.
inline bool defeats_simulation(const ir::ModelError& error) {
  return error.kind == ir::ModelError::Kind::EndlessRun ||
         error.kind == ir::ModelError::Kind::ImpossibleEvidence;
}

Simulation simulate(const ir::Scenario& scenario, SimulationOrder order, const RunOptions& options);

}  // namespace ftm::driver
