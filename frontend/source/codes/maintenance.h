#pragma once

#include "frontend/source/code.h"

// E05xx: tasks and policies.
namespace ftm::frontend::codes {

extern const Code zero_time_loop;
extern const Code policy_mismatch;
extern const Code dropped_task;
extern const Code circular_replacement;

CodeTable maintenance_family();

}  // namespace ftm::frontend::codes
