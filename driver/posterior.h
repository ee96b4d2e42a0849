#pragma once

#include <optional>
#include <vector>

#include "driver/results.h"
#include "ir/scenario.h"

// To the planner, the cells of a `posterior` are measures like any others.
namespace ftm::driver {

/// The scenario with those cells after its own measures; nothing if it has no `posterior`.
std::optional<ir::Scenario> with_posterior_cells(const ir::Scenario& scenario);

/// From the results for that longer scenario to those of this one's measures, with their tables.
/// What an interrupt has left without a result is left out.
std::vector<Result> with_posterior_tables(const ir::Scenario& scenario,
                                          std::vector<std::optional<Result>> results);

}  // namespace ftm::driver
