#pragma once

#include <map>

#include "driver/plan/solvers.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// The engines that do not sample, for all the models of a scenario.
class ScenarioSolvers {
 public:
  ScenarioSolvers(const ir::Scenario& scenario, const RunOptions& options)
      : scenario_(scenario), options_(options) {}

  /// The reference lives as long as this object.
  const Attempt& attempt(Method method, Effort effort, ir::AnswerId answer) {
    const std::size_t source = ir::source_of(answer);
    if (source != current_) release();
    current_ = source;
    Solvers& solvers =
        solvers_.try_emplace(source, scenario_.model_in(source), options_).first->second;
    return solvers.attempt(method, effort, ir::question_of(answer));
  }

  /// Frees the diagrams and chains, but keeps the answers.
  void release() {
    if (const auto found = solvers_.find(current_); found != solvers_.end())
      found->second.release();
  }

 private:
  const ir::Scenario& scenario_;
  const RunOptions& options_;
  std::map<std::size_t, Solvers> solvers_;
  /// Only its solvers hold any memory.
  std::size_t current_ = 0;
};

}  // namespace ftm::driver
