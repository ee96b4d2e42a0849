#include "runtime/intervals.h"

#include <algorithm>
#include <cmath>

#include "runtime/special.h"

namespace ftm::runtime {
namespace {

/// The standard score that a gamma law of this skewness, or its mirror image, exceeds with `tail`.
double upper_score(double skewness, double tail) {
  if (std::abs(skewness) < 0.2) {  // Wilson and Hilferty's cube.
    const double root = -normal_below_inverse(tail) / 6 - skewness / 36;
    return 2 * root * (3 + skewness * root * (3 + skewness * root));
  }
  const double shape = 4 / (skewness * skewness);
  const double quantile =
      skewness > 0 ? gamma_above_inverse(shape, tail) : gamma_below_inverse(shape, tail);
  return (quantile - shape) * skewness / 2;
}

/// `side` is 1 for the upper bound and -1 for the lower one.
double bound_on_mean(Moments sample, double extreme, double side, double tail) {
  if (std::isinf(extreme)) return extreme;
  sample.merge(Moments::of({&extreme, 1}));
  const double count = sample.count;
  const double variance = sample.squares / (count * (count + 1));
  if (variance == 0) return sample.mean;
  const double deviation = std::sqrt(variance);
  const double skewness = 2 * sample.cubes / sample.squares / ((count + 2) * deviation);
  if (!std::isfinite(skewness)) return side * std::numeric_limits<double>::infinity();
  return sample.mean + side * deviation * upper_score(side * skewness, tail);
}

}  // namespace

Interval binomial_interval(std::uint64_t hits, std::uint64_t trials, double tail) {
  const auto yes = static_cast<double>(hits);
  const auto no = static_cast<double>(trials - hits);
  return {hits == 0 ? 0 : beta_below_inverse(yes, no + 1, tail),
          hits == trials ? 1 : beta_above_inverse(yes + 1, no, tail)};
}

Interval mean_interval(const Moments& sample, Interval reach, double tail) {
  const double least = std::min(reach.low, sample.min);
  const double most = std::max(reach.high, sample.max);
  return {std::min(std::max(bound_on_mean(sample, least, -1, tail), least), sample.mean),
          std::max(std::min(bound_on_mean(sample, most, 1, tail), most), sample.mean)};
}

}  // namespace ftm::runtime
