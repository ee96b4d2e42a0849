#include "driver/study.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "driver/optimise/optimise.h"

namespace ftm::driver {
namespace {

/// The policies at each point of the grid run together, and are compared with the first.
void evaluate_grid(const Study& study, ir::Scenario first, StudyResults& results) {
  const std::size_t points = study.shape.points;
  const std::size_t policies = study.shape.policies;
  std::map<std::size_t, ScenarioResults> done;
  std::optional<ir::Scenario> ready = std::move(first);
  for (std::size_t point = 0; point < points && !results.partial; ++point) {
    study.observer.on_start(points > 1 ? fmt::format("{} {}/{}", results.name, point + 1, points)
                                       : results.name);
    for (std::size_t next = 1; next == 1 || next < policies; next += most_compared - 1) {
      results.partial = results.partial || study.is_interrupted();
      if (results.partial) break;
      std::vector<ir::Scenario> together;
      together.push_back(ready ? std::move(*ready) : study.make(point));
      ready.reset();
      for (std::size_t i = next; i < policies && together.size() < most_compared; ++i) {
        together.push_back(study.make(i * points + point));
      }
      std::vector<ScenarioResults> found =
          study.report(std::move(together), study.options, Differences::OfAll).results;
      results.partial = found.front().partial;
      for (std::size_t i = 1; i < found.size(); ++i) {
        found[i].baseline = found.front().policy;
        done[(next + i - 1) * points + point] = std::move(found[i]);
      }
      done.try_emplace(point, std::move(found.front()));
    }
  }
  for (auto& [index, scenario] : done) results.scenarios.push_back(std::move(scenario));
}

}  // namespace

ir::Scenario Study::make(std::size_t index, std::span<const ir::Parameter> values) const {
  std::optional<ir::Scenario> scenario = scenarios.make(shape.first + index, values);
  if (!scenario) throw Unmade();
  return std::move(*scenario);
}

JointResults Study::report(std::vector<ir::Scenario> together, const RunOptions& how,
                           Differences differences) const {
  StudyResults these{shape.name, together.front().model.name};
  for (const ir::Scenario& one : together) these.scenarios.push_back({one.policy, one.parameters});
  JointResults comparison = compare(std::move(together), how, differences);
  observer.on_plan(these, comparison.plan);
  return comparison;
}

std::vector<StudyResults> evaluate_studies(frontend::Scenarios& scenarios,
                                           const RunOptions& options, const Observer& observer) {
  std::vector<StudyResults> studies;
  for (const frontend::StudyShape& shape : scenarios.studies()) {
    Study study{scenarios, shape, observer, options};
    ir::Scenario first = study.make(0);
    study.options.in_step = options.in_step || study.size() > 1 || !first.freedoms.empty();
    StudyResults& results = studies.emplace_back(StudyResults{shape.name, first.model.name});
    if (first.objective) {
      optimise(study, first, results);
    } else {
      evaluate_grid(study, std::move(first), results);
    }
    observer.on_study(results);
    if (results.partial) break;
  }
  return studies;
}

std::size_t unmet_requirements(const StudyResults& study) {
  std::size_t unmet = 0;
  for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
    if (study.optimum && study.optimum->best.value_or(i) != i) continue;
    for (const Judgement& judgement : study.scenarios[i].requirements) {
      unmet += judgement.verdict == Verdict::Holds ? 0 : 1;
    }
  }
  return unmet;
}

}  // namespace ftm::driver
