#pragma once

#include "frontend/source/code.h"

// E061x and W061x: comparisons, objectives and shares of a cost. `studies_family` lists them.
namespace ftm::frontend::codes {

extern const Code bad_with;
extern const Code bad_objective;
extern const Code bad_split;
extern const Code idle_with;

}  // namespace ftm::frontend::codes
