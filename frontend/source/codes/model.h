#pragma once

#include "frontend/source/code.h"

// E04xx and W04xx: the structure of a model.
namespace ftm::frontend::codes {

extern const Code missing_failure;
extern const Code misplaced;
extern const Code bad_density;
extern const Code overlapping_spares;
extern const Code shared_primary;
extern const Code bad_restriction;
extern const Code bad_common_cause;
extern const Code listed_twice;
extern const Code past_limit;
extern const Code order_matters;
extern const Code no_such_phase;
extern const Code nothing_to_accelerate;
extern const Code never_dormant;

CodeTable model_family();

}  // namespace ftm::frontend::codes
