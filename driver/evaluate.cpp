#include "driver/evaluate.h"

#include "driver/plan/cross_check.h"

namespace ftm::driver {

Evaluation evaluate(const ir::Scenario& scenario, const RunOptions& options,
                    const Remake& /*remake*/) {
  ScenarioSolvers solvers(scenario, options);
  // In a cross-check the simulators run anyway, so a number of runs does not ask for them.
  RunOptions headline = options;
  if (options.cross_check && options.engine == Engine::Auto) headline.runs.reset();
  Planner planner(scenario, headline, solvers);
  planner.answer_all();

  ScenarioResults results{.policy = scenario.policy,
                          .parameters = scenario.parameters,
                          .partial = planner.interrupted()};
  for (std::size_t i = 0; i < scenario.measures.size(); ++i) {
    if (auto result = planner.measure(i)) results.measures.push_back(std::move(*result));
  }
  for (std::size_t i = 0; i < scenario.requirements.size(); ++i) {
    if (auto judged = planner.requirement(i)) results.requirements.push_back(std::move(*judged));
  }
  if (options.cross_check && !results.partial) {
    try {
      results.cross_checks = cross_check(scenario, options, solvers);
    } catch (const backends::Interrupted&) {
      results.partial = true;
    }
  }
  return {std::move(results), planner.plan(), planner.cap_on_runs()};
}

}  // namespace ftm::driver
