#pragma once

#include <map>
#include <vector>

#include "backends/markov/chain/chain.h"

namespace ftm::markov {

/// Applies the jumps of a chain to distributions.
class Jumper {
 public:
  struct Bounds {
    /// The relative error that the jump adds to each element of a positive vector.
    double rounding = 0;
    /// The most that each gauge earns.
    std::vector<double> ceilings;
  };

  explicit Jumper(const Chain& chain);

  const Bounds& bounds(TickKind kind) const { return bounds_.at(kind); }

  /// Adds what it earns to `totals`. `spare` is as long as `distribution`, and is overwritten.
  void jump(TickKind kind, std::vector<double>& distribution, std::vector<double>& spare,
            double* totals) const;

 private:
  const Chain& chain_;
  std::map<TickKind, Bounds> bounds_;
};

}  // namespace ftm::markov
