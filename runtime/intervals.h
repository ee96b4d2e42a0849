#pragma once

#include <cstdint>

#include "runtime/moments.h"

// Confidence intervals. `tail` is the chance that each end is allowed to miss: 2.5% for 95%.
namespace ftm::runtime {

struct Interval {
  double low = 0;
  double high = 0;
};

/// Clopper and Pearson's exact interval for a chance.
Interval binomial_interval(std::uint64_t hits, std::uint64_t trials, double tail);

/// For the mean of a law that may have values, too rare to be in the sample, as far out as
/// `reach`. This is Gaffke's bound: the sample with one more value at that end, under uniformly
/// random weights, whose mean is taken here to follow the gamma law with its first three moments.
/// On a sample of zeros and ones, it is close to the exact interval.
Interval mean_interval(const Moments& sample, Interval reach, double tail);

}  // namespace ftm::runtime
