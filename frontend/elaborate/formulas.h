#pragma once

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// Adds the job's measures and requirements to the scenario, whose model must be complete.
void add_formulas(Context& context, const Instance& root);

}  // namespace ftm::frontend
