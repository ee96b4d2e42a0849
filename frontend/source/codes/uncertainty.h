#pragma once

#include "frontend/source/code.h"

// E13xx: uncertain parameters.
namespace ftm::frontend::codes {

extern const Code bad_prior;
extern const Code bad_statistic;
extern const Code bad_draw;
extern const Code unbounded_mean;
extern const Code uncertainty_dropped;

CodeTable uncertainty_family();

}  // namespace ftm::frontend::codes
