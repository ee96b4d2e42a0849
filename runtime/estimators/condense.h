#pragma once

#include <span>
#include <vector>

namespace ftm::runtime {

struct WeightedPoint {
  double at = 0;
  double weight = 0;
};

/// Few points, some of negative weight, over which a smooth function has the same weighted sum as
/// over the sorted `points`. Each crowded stretch of `width` becomes 12 Chebyshev nodes, so the
/// sums agree to about 13 digits if the function changes its look only over twice that width.
std::vector<WeightedPoint> condensed(std::span<const WeightedPoint> points, double width);

}  // namespace ftm::runtime
