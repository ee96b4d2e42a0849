#pragma once

#include "frontend/source/code.h"

// E05xx and W05xx: tasks and policies.
namespace ftm::frontend::codes {

extern const Code zero_time_loop;
extern const Code policy_mismatch;
extern const Code dropped_task;
extern const Code circular_replacement;
extern const Code offline_for_no_time;

CodeTable maintenance_family();

}  // namespace ftm::frontend::codes
