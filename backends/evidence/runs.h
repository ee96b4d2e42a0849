#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "backends/common/evidence.h"
#include "backends/sampling/estimate.h"
#include "ir/pipeline.h"

// Simulation given evidence: runs are steered towards it, and those that miss it are dropped.
namespace ftm::evidence {

/// Tells the runs of one network that fit the evidence from the others.
struct Sieve {
  std::vector<ir::Observation> evidence;
  /// For each observation, the passage that confirms it.
  std::vector<sampling::Recording::Passage> confirmations;
  /// The share of runs that fit, as far as `try_out` has found it.
  double share = 1;
};

/// The network for a model whose questions all have one and the same evidence. Throws
/// backends::ImpossibleEvidence if the tree alone rules it out.
ir::Network compile_given(ir::Model model, const ir::PipelineOptions& options, Sieve& sieve);

/// Finds the share of runs that fit. Throws backends::ImpossibleEvidence if it is too small to
/// work with, and backends::Interrupted.
void try_out(const ir::Network& network, const sampling::SimulatorFactory& make_simulator,
             const std::atomic<bool>* interrupt, Sieve& sieve);

/// Each of its runs is the first that fits, in a series of its own.
std::unique_ptr<sampling::Simulator> sieved(const ir::Network& network,
                                            const sampling::Recording& recording,
                                            const sampling::SimulatorFactory& make_simulator,
                                            const Sieve& sieve);

}  // namespace ftm::evidence
