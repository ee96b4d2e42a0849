#pragma once

#include "driver/plan/solvers.h"

namespace ftm::driver {

/// For a question of the kind Sequences. Only Markov and Simulated can answer it.
Attempt attempt_sequences(const ir::Model& model, const RunOptions& options, Method method,
                          Effort effort, ir::QuestionId question);

}  // namespace ftm::driver
