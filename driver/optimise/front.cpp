#include "driver/optimise/front.h"

#include <algorithm>
#include <cmath>

namespace ftm::driver {

Front make_front(std::vector<FrontPoint> points, const Counterweight& other, double sign) {
  std::erase_if(points, [](const FrontPoint& point) {
    return std::isnan(point.objective.value) || std::isnan(point.other.value);
  });
  const auto badness = [&](const FrontPoint& point) {
    return std::pair(other.less_is_better ? point.other.value : -point.other.value,
                     sign * point.objective.value);
  };
  std::ranges::sort(points, {}, badness);
  const FrontPoint* record = nullptr;
  for (FrontPoint& point : points) {
    point.efficient = record == nullptr || badness(point).second < badness(*record).second ||
                      badness(point) == badness(*record);
    if (point.efficient) record = &point;
  }
  if (!other.less_is_better) std::ranges::reverse(points);
  return {other.name, other.dimension, std::move(points)};
}

}  // namespace ftm::driver
