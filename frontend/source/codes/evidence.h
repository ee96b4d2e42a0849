#pragma once

#include "frontend/source/code.h"

// E14xx: evidence.
namespace ftm::frontend::codes {

extern const Code bad_given;
extern const Code impossible_evidence;

CodeTable evidence_family();

}  // namespace ftm::frontend::codes
