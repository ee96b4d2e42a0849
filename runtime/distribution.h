#pragma once

#include "runtime/random.h"

namespace ftm::runtime {

/// A law of durations that can be drawn from. Safe to share between threads.
class Sampler {
 public:
  virtual ~Sampler() = default;
  virtual double sample(RandomStream& random) const = 0;
};

/// A law with a known distribution function. Both tails keep their relative accuracy.
class Distribution : public Sampler {
 public:
  /// P(X <= t).
  virtual double cdf(double t) const = 0;
  /// P(X > t).
  virtual double survival(double t) const = 0;
  /// The least t with cdf(t) >= p; infinite if there is none.
  virtual double quantile(double p) const = 0;
  virtual double mean() const = 0;
};

}  // namespace ftm::runtime
