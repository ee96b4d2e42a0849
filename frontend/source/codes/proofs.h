#pragma once

#include "frontend/source/code.h"

// E15xx: what `ftm check --deep` finds.
namespace ftm::frontend::codes {

extern const Code cannot_fail;
extern const Code stays_failed;
extern const Code time_lock;
extern const Code net_deadlock;
extern const Code unbounded_place;
extern const Code not_proved;

CodeTable proofs_family();

/// Whether only `ftm check --deep` gives it.
inline bool is_of_proof(const Code& code) { return code.id.substr(1).starts_with("15"); }

}  // namespace ftm::frontend::codes
