#pragma once

#include <array>
#include <cstddef>

// Polynomials through the extrema of a Chebyshev polynomial. These include the ends of a panel, so
// no step of a monotone curve can hide between the points and the panel's edge.
namespace ftm::exact::chebyshev {

constexpr std::size_t points = 17;
using Values = std::array<double, points>;

/// In order. The first and last lie just inside, on the panel's side of any jump at its ends.
Values points_in(double from, double to);

/// The mean of the polynomial over the panel.
double mean(const Values& values);

/// The size of the last four coefficients, which stands for all the missing ones.
double tail(const Values& values);

/// The polynomial at a share of the way through the panel.
double interpolate(const Values& values, double share);

}  // namespace ftm::exact::chebyshev
