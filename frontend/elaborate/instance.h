#pragma once

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// Creates the job's component with all its parts, gives their faults, tasks and the like their
/// places in the model's tables, and defines their cells.
const Instance& instantiate_root(Context& context);

}  // namespace ftm::frontend
