#pragma once

#include <optional>

#include "runtime/estimators/growth.h"

namespace ftm::runtime {

/// Tests a Crow-AMSAA fit against the data that it came from. Nothing if there is too little.
std::optional<GoodnessOfFit> goodness_of_growth(const GrowthData& data, const GrowthFit& fit);

}  // namespace ftm::runtime
