#pragma once

#include <optional>

#include "runtime/estimators/fit.h"
#include "runtime/estimators/likelihood.h"

// Estimates and bounds from the profiles of a likelihood that is known to have a maximum.
namespace ftm::runtime {

/// Of a law whose shape is known, as that of the exponential law is.
LawFit fit_location(const LifeData& data, Likelihood& likelihood, Family family, double shape,
                    double confidence);

/// Nothing if the best shape is beyond any that makes sense.
std::optional<LawFit> fit_location_and_shape(const LifeData& data, Likelihood& likelihood,
                                             Family family, double confidence);

/// The worst law of that shape under which no event at all still has the chance 1 - confidence.
LawFit bound_location(Likelihood& likelihood, Family family, double shape, double confidence);

}  // namespace ftm::runtime
