#pragma once

#include "frontend/source/code.h"

// E02xx: names, imports and arguments.
namespace ftm::frontend::codes {

extern const Code unknown_name;
extern const Code duplicate_name;
extern const Code unknown_member;
extern const Code circular_definition;
extern const Code circular_import;
extern const Code circular_part;
extern const Code circular_policy;
extern const Code no_library;
extern const Code wrong_arguments;

CodeTable names_family();

}  // namespace ftm::frontend::codes
