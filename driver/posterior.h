#pragma once

#include <optional>

#include "driver/results.h"
#include "ir/scenario.h"

// To the planner, the cells of a `posterior` are measures like any others.
namespace ftm::driver {

/// The scenario with those cells after its own measures; nothing if it has no `posterior`.
std::optional<ir::Scenario> with_posterior_cells(const ir::Scenario& scenario);

/// Turns the results of the cells into the tables of the scenario's own measures.
void gather_posteriors(const ir::Scenario& scenario, ScenarioResults& results);

}  // namespace ftm::driver
