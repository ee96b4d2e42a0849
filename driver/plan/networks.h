#pragma once

#include <map>
#include <vector>

#include "backends/evidence/runs.h"
#include "backends/sampling/estimate.h"
#include "driver/uncertain/drawn_runs.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// What is simulated for some questions of a scenario: a network for each model, and another for
/// each set of evidence on it.
class Networks {
 public:
  Networks(const ir::Scenario& scenario, const std::vector<ir::AnswerId>& simulated,
           const ir::PipelineOptions& pipeline);

  /// Makes simulators whose runs all fit their network's evidence. It needs this object.
  sampling::SimulatorFactory with_evidence(const sampling::SimulatorFactory& engine,
                                           const std::atomic<bool>* interrupt);

  /// After `with_evidence`: the least share of a network's runs that fit.
  double share_that_fits() const;

  /// Whether uncertain parameters make the runs of some model build a network each.
  bool are_rebuilt() const;

  std::vector<ir::Network> all;
  /// For each question, its place among the probes of all networks.
  std::map<ir::AnswerId, std::size_t> probes;

 private:
  /// By the place of the network.
  std::map<std::size_t, evidence::Sieve> sieves_;
  std::map<std::size_t, DrawnNetwork> drawn_;
};

}  // namespace ftm::driver
