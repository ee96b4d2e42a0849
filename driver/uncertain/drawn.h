#pragma once

#include <map>

#include "driver/plan/solvers.h"

// Questions whose answer is taken over the draws of uncertain parameters.
namespace ftm::driver {

/// Averages the question, and others that can share its draws, with the method's engine for each
/// draw. The model has uncertain parameters.
std::map<ir::QuestionId, Attempt> attempt_averages(const ir::Model& model,
                                                   const RunOptions& options, Method method,
                                                   Effort effort, ir::QuestionId question);

/// For a question of the kind Statistic.
Attempt attempt_statistic(const ir::Model& model, const RunOptions& options, Method method,
                          Effort effort, ir::QuestionId question);

}  // namespace ftm::driver
