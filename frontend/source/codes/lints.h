#pragma once

#include "frontend/source/code.h"

// W09xx: what is legal, but likely a mistake.
namespace ftm::frontend::codes {

extern const Code unused_declaration;
extern const Code fault_without_effect;
extern const Code constant_event;
extern const Code never_restored;
extern const Code unused_alarm;
extern const Code idle_task;
extern const Code slip_of_unit;
extern const Code dormant_without_spare;
extern const Code task_never_due;
extern const Code bad_allowance;
extern const Code idle_allowance;

CodeTable lints_family();

}  // namespace ftm::frontend::codes
