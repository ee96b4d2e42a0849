#pragma once

#include "frontend/source/code.h"

// E11xx: plain tables, reliability growth and the monitor.
namespace ftm::frontend::codes {

extern const Code table_without_fit;
extern const Code bad_growth;
extern const Code growth_without_fit;
extern const Code bad_fleet;
extern const Code cannot_condition;
extern const Code bad_composition;
extern const Code doubtful_history;

CodeTable estimates_family();

}  // namespace ftm::frontend::codes
