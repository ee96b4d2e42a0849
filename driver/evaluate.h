#pragma once

#include <exception>
#include <functional>
#include <vector>

#include "driver/plan/options.h"
#include "driver/plan/planner.h"
#include "driver/results.h"
#include "frontend/program.h"
#include "ir/scenario.h"

namespace ftm::driver {

struct Evaluation {
  ScenarioResults results;
  std::vector<QuestionPlan> plan;
  /// The most runs that are usually spent on such a model, or 0 if nothing was simulated.
  std::uint64_t cap_on_runs = 0;
};

/// A scenario could not be made. The reasons are in its program's diagnostics.
struct Unmade : std::exception {};

/// The scenario's measures and verdicts, or after an interrupt those that there are so far.
/// Throws Unanswerable and ir::ModelError.
Evaluation evaluate(const ir::Scenario& scenario, const RunOptions& options);

/// What a caller can learn while studies are under way.
struct Observer {
  /// Work begins on a study or a part of it, such as `planning 2/6`.
  std::function<void(const std::string& label)> on_start = [](const std::string&) {};
  /// How the questions of these scenarios, which were evaluated together, were answered.
  std::function<void(const StudyResults&, const std::vector<QuestionPlan>&)> on_plan =
      [](const StudyResults&, const std::vector<QuestionPlan>&) {};
  /// A study is complete, or was interrupted.
  std::function<void(const StudyResults&)> on_study = [](const StudyResults&) {};
};

/// All the studies of a request, with their differences between policies and their optima. After
/// an interrupt the last one is partial. Throws Unanswerable, ir::ModelError and Unmade.
std::vector<StudyResults> evaluate_studies(frontend::Scenarios& scenarios,
                                           const RunOptions& options,
                                           const Observer& observer = {});

/// How many requirements count against a study. With an objective, only those of the best
/// candidate do, or all that are not met if there is none.
std::size_t unmet_requirements(const StudyResults& study);

}  // namespace ftm::driver
