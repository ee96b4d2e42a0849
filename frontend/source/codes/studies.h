#pragma once

#include "frontend/source/code.h"

// E06xx and W06xx: studies and measures.
namespace ftm::frontend::codes {

extern const Code bad_requirement;
extern const Code table_arithmetic;
extern const Code mismatched_curves;
extern const Code bad_vary;
extern const Code empty_study;
extern const Code ambiguous_count;
extern const Code idle_parameter;
extern const Code no_costs;

CodeTable studies_family();

}  // namespace ftm::frontend::codes
