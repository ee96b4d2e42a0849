#pragma once

#include <span>

#include "backends/markov/chain/sparse.h"
#include "backends/markov/meter.h"
#include "backends/markov/numerics/estimate.h"

namespace ftm::markov {

/// What is asked of a reward as time goes on for ever.
enum class Limit {
  /// All that is earned, which may be infinite.
  Total,
  /// What is earned an hour in the long run.
  Mean,
};

/// For a chain without jumps, with rewards an hour that are not negative.
Estimate limit_of(Limit limit, const Sparse& rates, std::span<const double> rewards,
                  const Terms& initial, Meter& meter);

}  // namespace ftm::markov
