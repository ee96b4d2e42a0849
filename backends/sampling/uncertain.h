#pragma once

#include <functional>
#include <map>
#include <span>

#include "backends/common/formula.h"
#include "backends/sampling/plan.h"

namespace ftm::sampling {

/// An estimate, with what arithmetic needs to know of how it moves together with others.
struct Uncertain {
  backends::Bounded estimate;
  /// Whether it depends on the runs.
  bool sampled = false;
  /// Its derivative by the mean of each observable. Empty if it is no smooth function of means.
  std::map<Observable, double> slopes;
  /// The standard error that the sample's covariances cannot show: that of one extreme run that
  /// has not been seen, and of the errors of other engines.
  double unseen = 0;
};

/// The covariance of the means of two observables.
using Covariance = std::function<double(Observable, Observable)>;

/// Applies a pure node. Sums, and products of values with a known sign, combine the distances to
/// their operands' bounds by the operands' correlation (Zou and Donner's MOVER), which keeps skewed
/// intervals skewed. All else is interval arithmetic.
Uncertain combine(const ir::Node& node, std::span<const Uncertain> operands,
                  const Covariance& covariance);

}  // namespace ftm::sampling
