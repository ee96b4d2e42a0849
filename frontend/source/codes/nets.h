#pragma once

#include "frontend/source/code.h"

// E12xx: places and transitions.
namespace ftm::frontend::codes {

extern const Code not_a_place;
extern const Code timed_with_odds;
extern const Code restless_transition;
extern const Code dead_heat;

CodeTable nets_family();

}  // namespace ftm::frontend::codes
