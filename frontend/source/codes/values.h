#pragma once

#include "frontend/source/code.h"

// E03xx: units, kinds and ranges of values.
namespace ftm::frontend::codes {

extern const Code missing_unit;
extern const Code wrong_dimension;
extern const Code unknown_unit;
extern const Code mixed_currencies;
extern const Code wrong_kind;
extern const Code not_constant;
extern const Code missing_usage;
extern const Code undefined_arithmetic;
extern const Code bad_probability;
extern const Code bad_count;
extern const Code bad_index;
extern const Code out_of_range;
extern const Code bad_range;

CodeTable values_family();

}  // namespace ftm::frontend::codes
