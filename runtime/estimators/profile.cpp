#include "runtime/estimators/profile.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/special.h"

namespace ftm::runtime {
namespace {

constexpr double no_bound = std::numeric_limits<double>::infinity();
/// Shapes from 0.001 to a million.
constexpr SearchRange sharpness_range{-6.9, 13.8};
/// What `exp` can still represent.
constexpr double farthest_location = 700;
/// Intervals cannot be condensed, and with so many events Wald's bounds are as good.
constexpr std::size_t most_profiled_intervals = 20'000;

Bounded exponential_of(const Bounded& logarithm) {
  return {std::exp(logarithm.value), std::exp(logarithm.low), std::exp(logarithm.high)};
}

Bounded reciprocal_of(const Bounded& x) { return {1 / x.value, 1 / x.high, 1 / x.low}; }

double sharpness_of(Family family, double shape) {
  return family == Family::Lognormal ? -std::log(shape) : std::log(shape);
}

double rough_location(const LifeData& data) {
  double time = 0;
  for (const Observation& seen : data.observations) {
    time += seen.weight * (seen.is_event() ? seen.low / 2 + seen.high / 2 : seen.low);
  }
  return std::clamp(std::log(time / std::max(data.events(), 1.0)), -farthest_location,
                    farthest_location);
}

/// `shape` is what the language calls shape, sigma or stages; `time` its scale, median or mean.
LawFit named(Family family, const Bounded& shape, const Bounded& time, double shape_variance,
             double covariance, double time_variance) {
  LawFit fit{.family = family};
  fit.log_covariance = {{{shape_variance, covariance}, {covariance, time_variance}}};
  if (family == Family::Exponential) {
    fit.parameters = {{reciprocal_of(time), "rate", -1}};
    fit.log_covariance = {{{time_variance, 0}, {0, 0}}};
  } else if (family == Family::Lognormal) {
    fit.parameters = {{time, "median", 1}, {shape, "sigma", 0}};
    fit.log_covariance = {{{time_variance, -covariance}, {-covariance, shape_variance}}};
  } else if (family == Family::Erlang) {
    fit.parameters = {{shape, "stages", 0}, {time, "mean", 1}};
  } else {
    fit.parameters = {{shape, "shape", 0}, {time, "scale", 1}};
  }
  return fit;
}

LawFit with_known_shape(Family family, double shape, Bounded location, double variance) {
  if (family == Family::Gamma) {
    const double shift = std::log(shape);
    location = {location.value - shift, location.low - shift, location.high - shift};
  }
  return named(family, {shape, shape, shape}, exponential_of(location), 0, 0, variance);
}

/// How far a profile falls at the bounds when the shape is estimated too. The usual half of a
/// chi-square quantile covers too little with few events. This one is exact for the mean of a
/// normal sample of as many values, and tends to the usual one.
double small_sample_drop(double events, double confidence) {
  const double n = std::clamp(events, 2.0, 1e6);
  return -n / 2 * std::log(beta_below_inverse((n - 1) / 2, 0.5, 1 - confidence));
}

class TwoParameterFit {
 public:
  TwoParameterFit(const LifeData& data, Likelihood& likelihood, Family family, double confidence)
      : likelihood_(likelihood),
        family_(family),
        drop_(small_sample_drop(data.events(), confidence)),
        by_wald_(likelihood.distinct_intervals() > most_profiled_intervals),
        location_(rough_location(data)) {
    if (family == Family::Erlang) shapes_.low = 0;
  }

  std::optional<LawFit> run() {
    Summit top = climb_by_differences([this](double v) { return shape_profile(v); }, 0, shapes_);
    const bool one_stage = family_ == Family::Erlang && top.at < 1;
    if ((top.at_limit || !(top.second < 0)) && !one_stage) return std::nullopt;
    const double shape_variance = top.second < 0 ? -1 / top.second : 1;
    if (family_ == Family::Erlang) top = best_whole_shape(top.at);
    const Summit best = likelihood_.best_location(family_, top.at, location_);
    if (!(std::abs(best.at) < farthest_location && best.second < 0)) return std::nullopt;

    // How the reported time moves along the ridge gives its covariance with the shape.
    constexpr double h = 5 * difference_step;
    const double drift = (likelihood_.best_location(family_, top.at + h, best.at).at -
                          likelihood_.best_location(family_, top.at - h, best.at).at) /
                             (2 * h) -
                         shift(1);
    const double time_variance = drift * drift * shape_variance - 1 / best.second;
    Bounded shape = exponential_of(shape_bounds(top, best.at, shape_variance));
    const Bounded time = exponential_of(time_bounds(top, best.at - shift(top.at), time_variance));
    LawFit fit;
    if (family_ == Family::Erlang) {
      const double stages = std::round(shape.value);
      shape = {stages, std::clamp(std::ceil(shape.low), 1.0, stages),
               std::max(std::floor(shape.high), stages)};
      fit = named(family_, shape, time, 0, 0, time_variance);
    } else {
      if (family_ == Family::Lognormal) shape = reciprocal_of(shape);
      fit = named(family_, shape, time, shape_variance, drift * shape_variance, time_variance);
    }
    fit.log_likelihood = best.value;
    fit.aic = 4 - 2 * best.value;
    fit.bounds = by_wald_ ? BoundsMethod::Wald : BoundsMethod::LikelihoodRatio;
    return fit;
  }

 private:
  /// From the logarithm of the reported time to the location: a gamma law's mean is shape * scale.
  double shift(double sharpness) const { return family_ == Family::Gamma ? sharpness : 0; }

  double shape_profile(double sharpness) {
    const Summit best = likelihood_.best_location(family_, sharpness, location_);
    location_ = best.at;
    return best.value;
  }

  Summit best_whole_shape(double sharpness) {
    const double fewer = std::max(std::floor(std::exp(sharpness)), 1.0);
    const Summit below{std::log(fewer), shape_profile(std::log(fewer))};
    const Summit above{std::log(fewer + 1), shape_profile(std::log(fewer + 1))};
    return above.value > below.value ? above : below;
  }

  double bound(const std::function<double(double)>& profile, const Summit& top, double variance,
               double limit) const {
    const double spread = std::sqrt(variance);
    if (by_wald_) return top.at + std::copysign(std::sqrt(2 * drop_) * spread, limit - top.at);
    return top.at == limit ? limit : descend(profile, top, drop_, spread, limit);
  }

  Bounded shape_bounds(const Summit& top, double location, double variance) {
    const auto towards = [&](double limit) {
      location_ = location;
      return bound([this](double v) { return shape_profile(v); }, top, variance, limit);
    };
    return {top.at, towards(shapes_.low), towards(shapes_.high)};
  }

  Bounded time_bounds(const Summit& top, double log_time, double variance) {
    const auto towards = [&](double limit) {
      double sharpness = top.at;
      const auto profile = [&](double u) {
        const Summit best = climb_by_differences(
            [&](double v) { return likelihood_.at(family_, u + shift(v), v).value; }, sharpness,
            shapes_);
        sharpness = best.at;
        return best.value;
      };
      return bound(profile, {log_time, top.value}, variance, limit);
    };
    return {log_time, towards(-farthest_location), towards(farthest_location)};
  }

  Likelihood& likelihood_;
  Family family_;
  double drop_;
  bool by_wald_;
  SearchRange shapes_ = sharpness_range;
  /// The last best location, from which the next search starts.
  double location_;
};

}  // namespace

LawFit fit_location(const LifeData& data, Likelihood& likelihood, Family family, double shape,
                    double confidence) {
  const double sharpness = sharpness_of(family, shape);
  const Summit top = likelihood.best_location(family, sharpness, rough_location(data));
  const double variance = -1 / top.second;
  const double drop = std::pow(normal_below_inverse((1 - confidence) / 2), 2) / 2;
  const auto towards = [&](double limit) {
    return descend([&](double u) { return likelihood.at(family, u, sharpness).value; }, top, drop,
                   std::sqrt(variance), limit);
  };
  LawFit fit = with_known_shape(
      family, shape, {top.at, towards(-farthest_location), towards(farthest_location)}, variance);
  fit.log_likelihood = top.value;
  fit.aic = 2 - 2 * top.value;
  fit.bounds = BoundsMethod::LikelihoodRatio;
  return fit;
}

std::optional<LawFit> fit_location_and_shape(const LifeData& data, Likelihood& likelihood,
                                             Family family, double confidence) {
  return TwoParameterFit(data, likelihood, family, confidence).run();
}

LawFit bound_location(Likelihood& likelihood, Family family, double shape, double confidence) {
  const double sharpness = sharpness_of(family, shape);
  const double level = std::log(1 - confidence);
  double low = -farthest_location;
  double high = farthest_location;
  for (int halving = 0; halving < 64; ++halving) {
    const double middle = (low + high) / 2;
    (likelihood.at(family, middle, sharpness).value < level ? low : high) = middle;
  }
  LawFit fit = with_known_shape(family, shape, {low, low, no_bound}, 0);
  fit.log_likelihood = level;
  fit.aic = 2 - 2 * level;
  fit.is_bound = true;
  return fit;
}

}  // namespace ftm::runtime
