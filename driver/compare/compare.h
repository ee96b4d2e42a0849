#pragma once

#include <optional>
#include <vector>

#include "driver/evaluate.h"

namespace ftm::driver {

/// So many scenarios are held and compiled at once.
constexpr std::size_t most_compared = 17;

struct JointResults {
  /// For each scenario. Their `baseline` is the caller's to set.
  std::vector<ScenarioResults> results;
  /// For each scenario but the first, its objective less that of the first.
  std::vector<std::optional<Result>> gaps;
  std::vector<QuestionPlan> plan;
  std::uint64_t cap_on_runs = 0;
};

enum class Differences { OfObjective, OfAll };

/// Evaluates scenarios of one study together. Those that are simulated share their runs, which go
/// on until each has its precision. Throws as `evaluate` does.
JointResults compare(std::vector<ir::Scenario> scenarios, const RunOptions& options,
                     Differences differences);

}  // namespace ftm::driver
