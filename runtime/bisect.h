#pragma once

#include <bit>
#include <cstdint>
#include <limits>

#include "runtime/distribution.h"

namespace ftm::runtime {

/// The least number in [low, high) that passes a test which stays passed, or else `high`.
template <class Test>
std::uint64_t first_passing(std::uint64_t low, std::uint64_t high, Test passes) {
  while (low < high) {
    const std::uint64_t middle = low + (high - low) / 2;
    if (passes(middle)) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/// Likewise among all times, which are in the order of their bits. Unlike a root finder, it needs
/// no bracket and finds the start of a flat stretch.
template <class Test>
double first_time(Test passes) {
  constexpr auto never = std::bit_cast<std::uint64_t>(std::numeric_limits<double>::infinity());
  return std::bit_cast<double>(
      first_passing(0, never, [&](auto bits) { return passes(std::bit_cast<double>(bits)); }));
}

inline double quantile_by_bisection(const Distribution& law, double p) {
  return first_time(
      [&](double t) { return p <= 0.5 ? law.cdf(t) >= p : law.survival(t) <= 1 - p; });
}

}  // namespace ftm::runtime
