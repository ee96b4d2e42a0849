#pragma once

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// That of the job's measures and requirements.
Scope formula_scope(Context& context, const Instance& root);

/// Lets formulas name the job's measures, and gives the first of their cells.
CellId define_measures(Context& context, const Instance& root);

/// Adds the job's measures, requirements and objective to the scenario, whose model is complete.
void add_formulas(Context& context, const Instance& root);

}  // namespace ftm::frontend
