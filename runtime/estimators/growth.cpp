#include "runtime/estimators/growth.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "runtime/estimators/goodness.h"
#include "runtime/estimators/search.h"
#include "runtime/special.h"

namespace ftm::runtime {
namespace {

GrowthOutcome no_growth_fit(std::string problem, std::string cure) {
  return {std::nullopt, std::move(problem), std::move(cure)};
}

double end_of(const GrowthData& data) { return data.end.value_or(data.records.back().exposure); }

bool ends_at_failure(const GrowthData& data) { return !data.is_grouped && !data.end; }

/// Given their number, the failures' values of beta * ln(end / exposure) are exponential.
std::optional<Bounded> beta_from_times(const GrowthData& data, double count, double tail) {
  double total = 0;
  for (const auto& [exposure, failures] : data.records) {
    total += failures * std::log(end_of(data) / exposure);
  }
  if (total == 0) return std::nullopt;
  const double free = ends_at_failure(data) ? count - 1 : count;
  return Bounded{count / total, gamma_below_inverse(free, tail) / total,
                 std::max(gamma_above_inverse(free, tail), count) / total};
}

/// Given their number, the failures fall into the periods with multinomial chances.
std::optional<Bounded> beta_from_counts(const GrowthData& data, double count, double tail) {
  if (data.records.front().failures == count || data.records.back().failures == count) {
    return std::nullopt;
  }
  const auto log_likelihood = [&data, end = end_of(data)](double log_beta) {
    const double beta = std::exp(log_beta);
    double sum = 0;
    double start = 0;
    for (const auto& [exposure, failures] : data.records) {
      const double share = -std::expm1(beta * std::log(start / exposure));
      if (failures > 0) sum += failures * (beta * std::log(exposure / end) + std::log(share));
      start = exposure;
    }
    return sum;
  };
  constexpr SearchRange range{-30, 30};
  const Summit top = climb_by_differences(log_likelihood, 0, range);
  if (top.at_limit || !(top.second < 0)) return std::nullopt;
  const auto towards = [&](double limit) {
    const double drop = std::pow(normal_below_inverse(tail), 2) / 2;
    return std::exp(descend(log_likelihood, top, drop, 1 / std::sqrt(-top.second), limit));
  };
  return Bounded{std::exp(top.at), towards(range.low), towards(range.high)};
}

GrowthOutcome fit_crow_amsaa(const GrowthData& data, double count, double tail) {
  const auto beta =
      data.is_grouped ? beta_from_counts(data, count, tail) : beta_from_times(data, count, tail);
  if (!beta) {
    return no_growth_fit(data.is_grouped
                             ? "all failures fall in the first or the last period, so that the "
                               "likelihood has no maximum"
                             : "no failure comes before the end, so that there is no trend to fit",
                         "give shorter periods, or a longer record");
  }
  const double most = ends_at_failure(data) ? count : count + 1;
  GrowthFit fit{
      .end = end_of(data),
      .failures = {count, gamma_below_inverse(count, tail), gamma_above_inverse(most, tail)},
      .beta = *beta};
  fit.goodness = goodness_of_growth(data, fit);
  return {fit};
}

/// The logarithms of exposure over the end, and of the failures so far.
struct DuanePoint {
  double x = 0;
  double y = 0;
};

std::vector<DuanePoint> duane_points(const GrowthData& data) {
  std::vector<DuanePoint> points;
  double so_far = 0;
  for (const auto& [exposure, failures] : data.records) {
    so_far += failures;
    if (so_far > 0) points.push_back({std::log(exposure / end_of(data)), std::log(so_far)});
  }
  if (points.back().x < 0) points.push_back({0, points.back().y});
  return points;
}

/// The points are running totals, so the textbook bounds of a regression are far too narrow. These
/// take the counts to be Poisson: two points covary by about one over the later count.
void bound_duane(const std::vector<DuanePoint>& points, double mean_x, double sum_xx, double z,
                 GrowthFit& fit) {
  const auto noise = [&points](std::size_t i) {
    return i < points.size() ? 1 / (std::exp(points[i].y) - 0.4) : 0;
  };
  double slope_weight = 0;
  double level_weight = 0;
  double slope_variance = 0;
  double level_variance = 0;
  double covariance = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const double lever = (points[i].x - mean_x) / sum_xx;
    slope_weight += lever;
    level_weight += 1 / static_cast<double>(points.size()) - mean_x * lever;
    const double fresh = noise(i) - noise(i + 1);
    slope_variance += slope_weight * slope_weight * fresh;
    level_variance += level_weight * level_weight * fresh;
    covariance += slope_weight * level_weight * fresh;
  }
  const auto widen = [z](Bounded& estimate, double relative_error) {
    estimate.low = estimate.value * std::exp(-z * relative_error);
    estimate.high = estimate.value * std::exp(z * relative_error);
  };
  widen(fit.beta, std::sqrt(slope_variance) / fit.beta.value);
  widen(fit.failures, std::sqrt(level_variance));
  fit.correlation = covariance / std::sqrt(slope_variance * level_variance);
}

GrowthOutcome fit_duane(const GrowthData& data, double tail) {
  const std::vector<DuanePoint> points = duane_points(data);
  if (points.size() < 3 || points.front().y == points.back().y) {
    return no_growth_fit("Duane's line needs three points, and a failure after the first of them",
                         "give a longer record, or fit Crow-AMSAA");
  }
  DuanePoint mean;
  for (const auto& [x, y] : points) {
    mean.x += x / static_cast<double>(points.size());
    mean.y += y / static_cast<double>(points.size());
  }
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (const auto& [x, y] : points) {
    // Duane plots failures over exposure.
    const double intensity = (y - mean.y) - (x - mean.x);
    xx += (x - mean.x) * (x - mean.x);
    xy += (x - mean.x) * intensity;
    yy += intensity * intensity;
  }
  const double beta = 1 + xy / xx;
  GrowthFit fit{.model = GrowthModel::Duane,
                .end = end_of(data),
                .failures = {std::exp(mean.y - beta * mean.x)},
                .beta = {beta},
                .r_squared = yy > 1e-20 ? xy * xy / (xx * yy) : 1};
  bound_duane(points, mean.x, xx, -normal_below_inverse(tail), fit);
  return {fit};
}

}  // namespace

std::string_view name_of(GrowthModel model) {
  return model == GrowthModel::Duane ? "duane" : "crow-amsaa";
}

GrowthOutcome fit_growth(const GrowthData& data, GrowthModel model, double confidence) {
  double count = 0;
  for (const GrowthRecord& record : data.records) count += record.failures;
  if (count == 0) {
    if (data.records.empty()) return no_growth_fit("there is nothing to fit", "give some records");
    return no_growth_fit(
        fmt::format("without a failure there is no trend to fit; a constant intensity is below "
                    "{:.3g} with {:g}% confidence",
                    -std::log(1 - confidence) / end_of(data), 100 * confidence),
        "use that bound until there are failures");
  }
  const double tail = (1 - confidence) / 2;
  GrowthOutcome outcome =
      model == GrowthModel::Duane ? fit_duane(data, tail) : fit_crow_amsaa(data, count, tail);
  const auto is_finite = [](const Bounded& x) { return x.low > 0 && std::isfinite(x.high); };
  if (!outcome.fit || (is_finite(outcome.fit->beta) && is_finite(outcome.fit->failures))) {
    return outcome;
  }
  return no_growth_fit("the data does not bound the trend", "give a longer record");
}

}  // namespace ftm::runtime
