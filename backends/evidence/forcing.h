#pragma once

#include "backends/evidence/precondition.h"
#include "ir/network.h"

namespace ftm::evidence {

/// Makes each run of the model's network begin by choosing a window for each first draw, by their
/// chances given the precondition. Every run then has one weight, the chance of the precondition,
/// so the runs that fit the evidence are a plain sample of the conditional law.
///
/// No clock of the network may be sampled lazily. False, and no change, if the choice would take
/// too much code or a draw is not found.
bool force(ir::Network& network, const ir::Model& model, const Precondition& precondition);

}  // namespace ftm::evidence
