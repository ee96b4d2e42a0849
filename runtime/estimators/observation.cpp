#include "runtime/estimators/observation.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <tuple>

namespace ftm::runtime {

LifeData::LifeData(std::vector<Observation> seen) {
  for (const Observation& one : seen) {
    if (!(std::isfinite(one.low) && one.low >= 0 && one.high >= one.low &&
          std::isfinite(one.weight) && one.weight >= 0)) {
      throw std::invalid_argument("an observation is negative, reversed or not a number");
    }
  }
  std::ranges::sort(seen, [](const Observation& a, const Observation& b) {
    return std::tie(a.low, a.high, a.weight) < std::tie(b.low, b.high, b.weight);
  });
  for (const Observation& one : seen) {
    if (one.weight == 0) continue;
    exposure += one.weight * one.low;
    if (one.is_exact()) {
      exact += one.weight;
    } else if (!one.is_event()) {
      right_censored += one.weight;
    } else {
      (one.low == 0 ? left_censored : interval_censored) += one.weight;
    }
    if (!observations.empty() && observations.back().low == one.low &&
        observations.back().high == one.high) {
      observations.back().weight += one.weight;
    } else {
      observations.push_back(one);
    }
  }
}

}  // namespace ftm::runtime
