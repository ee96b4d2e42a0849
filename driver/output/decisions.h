#pragma once

#include <string>
#include <string_view>

#include "driver/results.h"

// The text of comparisons and optima. Each part begins with an empty line.
namespace ftm::driver {

/// Empty without differences.
std::string render_differences(const StudyResults& study, bool colour);

/// The best candidate, its rivals and the front. Empty without an optimum.
std::string render_optimum(const StudyResults& study, bool colour);

/// `found`, `tied`, `unproven` or `infeasible`
std::string_view name_of(Optimum::Status status);

/// The worst of the verdicts on its requirements.
Verdict verdict_on(const ScenarioResults& scenario);

/// The objective, unless a measure of that name shows it already.
const Result* own_objective(const ScenarioResults& scenario);

}  // namespace ftm::driver
