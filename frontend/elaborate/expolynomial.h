#pragma once

#include "frontend/elaborate/calls.h"

namespace ftm::frontend {

/// `expolynomial(piece(FROM .. TO, DENSITY), ..., normalize: true)`
Value expolynomial_law(const CallSite& site);

}  // namespace ftm::frontend
