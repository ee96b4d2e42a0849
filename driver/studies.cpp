#include <algorithm>

#include "driver/evaluate.h"

namespace ftm::driver {

std::vector<StudyResults> evaluate_studies(frontend::Scenarios& scenarios,
                                           const RunOptions& options, const Observer& observer) {
  std::vector<StudyResults> studies;
  for (const frontend::StudyShape& shape : scenarios.studies()) {
    StudyResults& study = studies.emplace_back(StudyResults{shape.name});
    for (std::size_t i = 0; i < shape.policies * shape.points && !study.partial; ++i) {
      const Remake make = [&](std::span<const ir::Parameter> values) {
        std::optional<ir::Scenario> made = scenarios.make(shape.first + i, values);
        if (!made) throw Unmade();
        return std::move(*made);
      };
      const ir::Scenario scenario = make({});
      study.subject = scenario.model.name;
      study.scenarios.push_back(evaluate(scenario, options, make).results);
      study.partial = study.scenarios.back().partial;
    }
    observer.on_study(study);
    if (study.partial) break;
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
