#pragma once

#include "frontend/source/code.h"

// E08xx and W08xx: fault trees in other formats.
namespace ftm::frontend::codes {

extern const Code malformed_tree;
extern const Code tree_without_top;
extern const Code unsupported_in_tree;
extern const Code undefined_in_tree;
extern const Code defined_twice_in_tree;
extern const Code wrong_value_in_tree;
extern const Code open_parameter;
extern const Code left_out_of_tree;
extern const Code deviate_at_mean;
extern const Code several_tops;
extern const Code tools_differ;

CodeTable formats_family();

}  // namespace ftm::frontend::codes
