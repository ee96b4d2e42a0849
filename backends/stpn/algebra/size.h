#pragma once

#include "backends/stpn/algebra/expolynomial.h"
#include "backends/stpn/algebra/zone.h"

// How much probability the terms of a function can hold. Its variables are the gaps of a zone, each
// counted from its origin. `weight` turns the function's integral into a probability.
namespace ftm::stpn {

/// Drops the terms that are too small, books the rounding, and bounds the integral of the rest.
Real prune(Expolynomial& function, const Zone& zone, Real weight, Losses& losses);

/// Lowers the degree where that changes little, by taking off Chebyshev polynomials. Without this,
/// the errors of pruning would pile up in large terms that cancel.
void economise(Expolynomial& function, const Zone& zone, Real weight, Losses& losses);

/// Changes a decay by a little, and makes up for it by a Taylor series.
void retune(Expolynomial& function, std::size_t gap, Real decay, const Zone& zone, Real weight,
            Losses& losses);

}  // namespace ftm::stpn
