#pragma once

#include <cstdint>
#include <vector>

#include "backends/paths/stepper.h"

namespace ftm::paths {

using Real = long double;

struct Flow {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  double rate = 0;
};

/// A piece of a Markov chain. What leaves a state other than by a flow is lost.
struct Strand {
  std::vector<Real> initial;
  /// The total rate out of each state.
  std::vector<Real> exits;
  std::vector<Flow> flows;
};

struct Stays {
  /// The mean time in each state.
  std::vector<Real> hours;
  double relative_error = 0;
};

/// Up to the horizon. No two rates are ever subtracted to make a divisor, and all terms are
/// positive, so rates may be equal or far apart and a tiny result keeps its digits.
Stays stays_in(const Strand& strand, double horizon, Meter& meter);

}  // namespace ftm::paths
