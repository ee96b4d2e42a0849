#pragma once

#include <cmath>
#include <limits>

namespace ftm::markov {

/// The relative error of one operation on doubles.
constexpr double roundoff = std::numeric_limits<double>::epsilon() / 2;

/// Probabilities below this count as 0, which keeps slow subnormal numbers out.
constexpr double negligible = 1e-300;
/// Adding this and taking it away again rounds to a multiple of about that.
constexpr double flushing = negligible * 0x1p52;

/// A value, and a bound on its absolute error.
struct Estimate {
  double value = 0;
  double error = 0;
  /// The part of the error that more work would remove.
  double reducible = 0;

  Estimate& operator+=(const Estimate& other) {
    value += other.value;
    error += other.error;
    reducible += other.reducible;
    return *this;
  }
};

inline Estimate operator+(Estimate a, const Estimate& b) { return a += b; }

inline Estimate operator*(double factor, const Estimate& estimate) {
  const double size = std::abs(factor);
  return {factor * estimate.value, size * estimate.error, size * estimate.reducible};
}

}  // namespace ftm::markov
