#pragma once

#include "frontend/source/code.h"

// E07xx: what only an analysis can find.
namespace ftm::frontend::codes {

extern const Code instant_loop_in_run;
extern const Code endless_run;
extern const Code past_analysis_limit;
extern const Code engine_does_not_apply;
extern const Code cannot_export;

CodeTable analysis_family();

}  // namespace ftm::frontend::codes
