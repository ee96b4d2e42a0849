#include "runtime/estimators/survival.h"

#include <algorithm>
#include <cmath>

#include "runtime/estimators/turnbull.h"
#include "runtime/special.h"

namespace ftm::runtime {
namespace {

/// Normal on the scale of ln(-ln S), which keeps them within [0, 1]. A curve that has reached 0 has
/// no variance, and keeps the upper bound that it had.
void append_step(SurvivalCurve& curve, const TurnbullStep& step, double z) {
  Bounded bounds{0, 0, curve.steps.empty() ? 1 : curve.steps.back().survival.high};
  if (const double s = step.survival; s >= 1) {
    bounds = {1, 1, 1};
  } else if (s > 0) {
    const double power = std::exp(z * std::sqrt(step.variance) / (s * -std::log(s)));
    bounds = {s, std::pow(s, power), std::pow(s, 1 / power)};
  }
  curve.steps.push_back({step.from, step.time, bounds});
}

std::vector<TurnbullStep> kaplan_meier(const LifeData& data) {
  // At equal times, an event is sorted before a censoring, and so counts it as at risk.
  const std::vector<Observation>& seen = data.observations;
  std::vector<double> at_risk(seen.size() + 1);
  for (std::size_t i = seen.size(); i-- > 0;) at_risk[i] = at_risk[i + 1] + seen[i].weight;
  std::vector<TurnbullStep> steps;
  double survival = 1;
  double greenwood = 0;
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (!seen[i].is_exact()) continue;
    survival *= at_risk[i + 1] / at_risk[i];
    if (survival > 0) greenwood += seen[i].weight / (at_risk[i] * at_risk[i + 1]);
    steps.push_back({seen[i].low, seen[i].low, survival, survival * survival * greenwood});
  }
  return steps;
}

}  // namespace

SurvivalCurve survival_curve(const LifeData& data, double confidence) {
  SurvivalCurve curve{.is_turnbull = data.left_censored + data.interval_censored > 0};
  const TurnbullEstimate estimate =
      curve.is_turnbull ? turnbull_estimate(data) : TurnbullEstimate{kaplan_meier(data)};
  curve.is_coarsened = estimate.is_coarsened;
  const double z = -normal_below_inverse((1 - confidence) / 2);
  for (const TurnbullStep& step : estimate.steps) append_step(curve, step, z);
  return curve;
}

CurveDistance distance_between(const SurvivalCurve& curve, const Distribution& law) {
  CurveDistance distance;
  const auto compare = [&](double time, double fitted, double seen) {
    if (std::abs(fitted - seen) <= distance.largest) return;
    distance.largest = std::abs(fitted - seen);
    distance.at = time;
  };
  double before = 1;
  double within = 0;
  for (const SurvivalStep& step : curve.steps) {
    const double fitted = law.survival(step.time);
    compare(step.from, step.from == step.time ? fitted : law.survival(step.from), before);
    // Turnbull's curve ends at 0 whenever one interval reaches past the last unit seen working.
    const bool is_known = !curve.is_turnbull || step.survival.value > 0;
    if (is_known) compare(step.time, fitted, step.survival.value);
    if (step.survival.low <= fitted && fitted <= step.survival.high) ++within;
    before = step.survival.value;
  }
  if (!curve.steps.empty())
    distance.within_bounds = within / static_cast<double>(curve.steps.size());
  return distance;
}

}  // namespace ftm::runtime
