#pragma once

#include <algorithm>
#include <atomic>
#include <string>
#include <vector>

#include "backends/jit/simulator.h"
#include "backends/sampling/estimate.h"
#include "backends/sim/interpreter.h"
#include "ir/pipeline.h"
#include "tests/support/models.h"

namespace ftm::tests {

inline ir::PipelineOptions without_passes() {
  ir::PipelineOptions options;
  for (const ir::PassInfo& pass : ir::passes()) options.disabled.emplace(pass.name);
  return options;
}

/// What the first runs of seed 1 record.
inline std::vector<double> rows_of(const ir::Network& network,
                                   const sampling::SimulatorFactory& factory, std::size_t runs) {
  const sampling::Recording recording = sampling::recording_for(network);
  std::vector<double> rows(runs * recording.row_size());
  const std::atomic<bool> stop = false;
  factory(network, recording)->run(1, 0, rows, stop);
  return rows;
}

inline sampling::Report simulate(const ir::Scenario& scenario,
                                 const sampling::SimulatorFactory& factory, std::uint64_t runs,
                                 const ir::PipelineOptions& pipeline = {}, std::uint64_t seed = 1) {
  const ir::Network network = ir::compile(scenario.model, ir::Purpose::Simulation, pipeline);
  sampling::Job job{network, scenario.formulas};
  for (const ir::Measure& measure : scenario.measures) job.measures.push_back(measure.formula);
  for (ir::QuestionId id = 0; id < network.probes.size(); ++id) job.probes[id] = id;
  return sampling::estimate(job, factory, {.seed = seed, .runs = runs});
}

/// From the wider side of the 95% interval.
inline double standard_error(const backends::Bounded& estimate) {
  return std::max(estimate.high - estimate.value, estimate.value - estimate.low) / 1.96;
}

}  // namespace ftm::tests
