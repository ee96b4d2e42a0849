#include "driver/evaluate.h"

#include <algorithm>

#include "driver/plan/cross_check.h"
#include "driver/posterior.h"

namespace ftm::driver {

Evaluation evaluate(const ir::Scenario& scenario, const RunOptions& options) {
  const std::optional<ir::Scenario> longer = with_posterior_cells(scenario);
  const ir::Scenario& whole = longer ? *longer : scenario;
  ScenarioSolvers solvers(whole, options);
  // In a cross-check the simulators run anyway, so a number of runs does not ask for them.
  RunOptions headline = options;
  if (options.cross_check && options.engine == Engine::Auto) headline.runs.reset();
  Planner planner(whole, headline, solvers);
  planner.answer_all();

  ScenarioResults results{.policy = scenario.policy,
                          .parameters = scenario.parameters,
                          .partial = planner.interrupted()};
  std::vector<std::optional<Result>> measures(whole.measures.size());
  for (std::size_t i = 0; i < measures.size(); ++i) measures[i] = planner.measure(i);
  results.measures = with_posterior_tables(scenario, std::move(measures));
  for (std::size_t i = 0; i < scenario.requirements.size(); ++i) {
    if (auto judged = planner.requirement(i)) results.requirements.push_back(std::move(*judged));
  }
  if (options.cross_check && !results.partial) {
    try {
      results.cross_checks = cross_check(whole, options, solvers);
      // The cells of a posterior are shown only where the engines disagree.
      const auto cells = results.cross_checks.begin() + std::ssize(scenario.measures);
      const auto end = results.cross_checks.begin() + std::ssize(whole.measures);
      const auto agrees = [](const CrossCheck& check) { return check.disagreement.empty(); };
      results.cross_checks.erase(std::remove_if(cells, end, agrees), end);
    } catch (const backends::Interrupted&) {
      results.partial = true;
    }
  }
  return {std::move(results), planner.plan(), planner.cap_on_runs()};
}

}  // namespace ftm::driver
