#pragma once

#include <map>
#include <vector>

#include "runtime/estimators/condense.h"
#include "runtime/estimators/fit.h"
#include "runtime/estimators/search.h"

namespace ftm::runtime {

/// The log-likelihood of censored data under a Weibull, lognormal or gamma law. In the logarithm
/// of time, each has a `location` (that of its scale, median or mean), in which it is concave, and
/// a `sharpness` (the logarithm of its shape, or of 1 / sigma).
class Likelihood {
 public:
  /// An exact time of 0 needs a shape of 1.
  explicit Likelihood(const LifeData& data);

  /// With derivatives in the location.
  Slope at(Family family, double location, double sharpness);
  /// The best location for that sharpness.
  Summit best_location(Family family, double sharpness, double start);

  std::size_t distinct_intervals() const { return intervals_.size(); }

 private:
  struct Points {
    std::vector<WeightedPoint> exact;
    std::vector<WeightedPoint> after;
    std::vector<WeightedPoint> before;
  };
  struct LogInterval {
    double low = 0;
    double width = 0;
    double weight = 0;
  };

  const Points& points_for(double spread);

  Points all_;
  /// By the binary exponent of the width that they were condensed to.
  std::map<int, Points> condensed_;
  std::vector<LogInterval> intervals_;
  double at_zero_ = 0;
};

}  // namespace ftm::runtime
