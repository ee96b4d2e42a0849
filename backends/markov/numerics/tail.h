#pragma once

#include <optional>
#include <span>
#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/numerics/stepper.h"
#include "backends/markov/numerics/transient.h"

namespace ftm::markov {

/// The future of a distribution that has found its shape: outside the states that are never left,
/// every probability decays at one rate, which is 0 in a steady state. A step is a positive
/// operator, so bounds on that rate which hold for one step hold for all that follow.
class Tail {
 public:
  /// Takes one step to see whether the distribution has such a shape. No tick may follow.
  static std::optional<Tail> of(const Chain& chain, const Stepper& stepper,
                                std::span<const double> distribution);

  /// The totals count from the start of the tail.
  Reading after(double time) const;

 private:
  struct Gauge {
    /// Its rate in the states that are never left, and in the others.
    double resting = 0;
    double fading = 0;
    /// How fast `resting` grows at first.
    double arriving = 0;
  };

  std::vector<Gauge> gauges_;
  double decay_ = 0;
  double decay_error_ = 0;
};

}  // namespace ftm::markov
