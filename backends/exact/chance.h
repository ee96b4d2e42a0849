#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>

namespace ftm::exact {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The chance that an event holds and the chance that it does not. Neither is ever found by taking
/// a number near 1 from 1, so each keeps its relative accuracy.
struct Chance {
  double holds = 0;
  double clear = 1;
  /// The absolute error of both, rounding apart.
  double error = 0;

  static Chance of(double holds) { return {holds, 1 - holds}; }

  /// From two estimates with their own errors, of which the smaller one is believed.
  static Chance from_smaller(std::array<double, 2> sides, std::array<double, 2> errors) {
    const std::size_t side = sides[0] <= sides[1] ? 0 : 1;
    const double value = std::clamp(sides[side], 0.0, 1.0);
    return Chance{value, 1 - value, errors[side]}.negated_if(side == 1);
  }

  double side(bool complement) const { return complement ? clear : holds; }
  Chance negated_if(bool negate) const { return negate ? Chance{clear, holds, error} : *this; }
};

/// `a.holds - b.holds`, from the side that loses fewer digits.
inline double difference(const Chance& a, const Chance& b) {
  return a.holds + b.holds <= 1 ? a.holds - b.holds : b.clear - a.clear;
}

/// The chance of an event that is `then` if an independent condition holds, else `otherwise`.
inline Chance mixture(const Chance& condition, const Chance& then, const Chance& otherwise) {
  Chance result{condition.holds * then.holds + condition.clear * otherwise.holds,
                condition.holds * then.clear + condition.clear * otherwise.clear,
                condition.holds * then.error + condition.clear * otherwise.error};
  if (condition.error != 0) {
    const double gap = difference(then, otherwise);
    result.error += condition.error * (std::max(gap, -gap) + then.error + otherwise.error);
  }
  return result;
}

/// A number and a bound on its absolute error.
struct Bounded {
  double value = 0;
  double error = 0;
};

}  // namespace ftm::exact
