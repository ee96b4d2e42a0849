#pragma once

#include <vector>

#include "runtime/distribution.h"
#include "runtime/estimators/fit.h"
#include "runtime/estimators/observation.h"

// The survival curve that the data shows without any law, to judge a fitted law by.
namespace ftm::runtime {

struct SurvivalStep {
  /// The curve falls somewhere in (from, time], or at `time` if they are equal.
  double from = 0;
  double time = 0;
  /// From `time` on, with pointwise bounds.
  Bounded survival;
};

struct SurvivalCurve {
  /// Kaplan and Meier's estimate, or Turnbull's if some events are only known to lie in intervals.
  bool is_turnbull = false;
  /// Turnbull's estimate was taken on a grid, because the data has very many distinct times.
  bool is_coarsened = false;
  std::vector<SurvivalStep> steps;
};

SurvivalCurve survival_curve(const LifeData& data, double confidence = 0.95);

struct CurveDistance {
  /// The largest difference in survival (Kolmogorov's distance), and where it is.
  double largest = 0;
  double at = 0;
  /// The share of the curve's steps at which the law lies within the bounds.
  double within_bounds = 1;
};

CurveDistance distance_between(const SurvivalCurve& curve, const Distribution& law);

}  // namespace ftm::runtime
