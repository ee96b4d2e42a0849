#include "runtime/estimators/likelihood.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "runtime/special.h"

namespace ftm::runtime {
namespace {

/// A family's law of z = stretch * (log time - location), with derivatives in z.
class StandardLaw {
 public:
  StandardLaw(Family family, double sharpness)
      : normal_(family == Family::Lognormal),
        gamma_(family == Family::Gamma || family == Family::Erlang),
        shape_(gamma_ ? std::exp(sharpness) : 1),
        stretch_(gamma_ ? 1 : std::exp(sharpness)),
        log_peak_(normal_ ? -std::log(2 * std::numbers::pi) / 2 : log_peak_of(shape_)) {}

  double stretch() const { return stretch_; }
  /// In log time.
  double spread() const { return 1 / (stretch_ * std::sqrt(std::max(shape_, 1.0))); }

  /// The logarithm of the density, whose peak is at 0.
  Slope density(double z) const {
    if (normal_) return {log_peak_ - z * z / 2, -z, -1};
    const double excess = std::expm1(std::min(z, highest_z));
    return {log_peak_ + shape_ * (std::min(z, highest_z) - excess), -shape_ * excess,
            -shape_ * (1 + excess)};
  }

  Slope after(double z) const {
    if (!normal_ && shape_ == 1) {
      const double hazard = std::exp(std::min(z, highest_z));
      return {-hazard, -hazard, -hazard};
    }
    return beyond(z, true);
  }

  Slope before(double z) const { return beyond(z, false); }

  Slope between(double low, double width) const {
    const Slope middle = density(low + width / 2);
    const double bend = middle.first * middle.first + middle.second;
    if (width * width * (bend - 2 * middle.second) < 1e-6 && width < 1e-3) {
      // The two tails would cancel.
      return {middle.value + std::log(width) + width * width * bend / 24, middle.first,
              middle.second};
    }
    const Slope from = density(low);
    const Slope to = density(low + width);
    const bool upper = low > 0;
    const Slope& inner = upper ? from : to;
    if ((upper || low + width < 0) && is_remote(inner)) return remote_tail(inner);
    const double larger = log_tail(upper ? low : low + width, inner, upper);
    const double smaller = log_tail(upper ? low + width : low, upper ? to : from, upper);
    const double value = larger + std::log(-std::expm1(std::min(smaller - larger, -1e-300)));
    const double enters = std::exp(to.value - value);
    const double leaves = std::exp(from.value - value);
    const double first = enters - leaves;
    return {value, first, enters * to.first - leaves * from.first - first * first};
  }

 private:
  /// Beyond it, the likelihood is as good as nothing, and sums would overflow.
  static constexpr double highest_z = 300;

  /// By Stirling's series where the terms would cancel.
  static double log_peak_of(double shape) {
    if (shape < 100) return shape * (std::log(shape) - 1) - log_gamma(shape);
    const double inverse_square = 1 / (shape * shape);
    return std::log(shape / (2 * std::numbers::pi)) / 2 -
           (1.0 / 12 - inverse_square * (1.0 / 360 - inverse_square / 1260)) / shape;
  }

  /// So far out that the ratio of density and tail cannot be taken from their logarithms.
  static bool is_remote(const Slope& density) { return density.value < -1e6; }

  static Slope remote_tail(const Slope& density) {
    const double rate = density.first - density.second / density.first;
    return {density.value - std::log(std::abs(rate)), rate, density.second};
  }

  /// The logarithm of the chance above or below z, from the smaller of the two.
  double log_tail(double z, const Slope& density, bool upper) const {
    double outer = 0;
    if (normal_) {
      outer = normal_below(-std::abs(z));
    } else if (const double x = shape_ * std::exp(std::min(z, highest_z)); shape_ == 1) {
      if (upper) return -x;
      outer = z > 0 ? std::exp(-x) : -std::expm1(-x);
    } else if (x > 1e-280) {
      outer = z > 0 ? gamma_above(shape_, x) : gamma_below(shape_, x);
    }
    const bool is_outer = upper == (z > 0);
    if (outer > 1e-280) return is_outer ? std::log(outer) : std::log1p(-outer);
    const double far = remote_tail(density).value;
    return is_outer ? far : std::log1p(-std::exp(far));
  }

  Slope beyond(double z, bool upper) const {
    const Slope here = density(z);
    if (upper == (z > 0) && is_remote(here)) return remote_tail(here);
    const double value = log_tail(z, here, upper);
    const double first = (upper ? -1 : 1) * std::exp(here.value - value);
    return {value, first, first * (here.first - first)};
  }

  bool normal_;
  bool gamma_;
  double shape_;
  double stretch_;
  double log_peak_;
};

}  // namespace

Likelihood::Likelihood(const LifeData& data) {
  for (const auto& [low, high, weight] : data.observations) {
    if (high == 0) {
      at_zero_ += weight;
    } else if (low == high) {
      all_.exact.push_back({std::log(low), weight});
    } else if (std::isinf(high)) {
      if (low > 0) all_.after.push_back({std::log(low), weight});
    } else if (low == 0) {
      all_.before.push_back({std::log(high), weight});
    } else {
      const double width =
          high > 2 * low ? std::log(high) - std::log(low) : std::log1p((high - low) / low);
      intervals_.push_back({std::log(low), width, weight});
    }
  }
}

const Likelihood::Points& Likelihood::points_for(double spread) {
  const int exponent = std::min(std::ilogb(spread / 2), 0);
  const auto [place, is_new] = condensed_.try_emplace(exponent);
  if (is_new) {
    const double width = std::ldexp(1.0, exponent);
    place->second = {condensed(all_.exact, width), condensed(all_.after, width),
                     condensed(all_.before, width)};
  }
  return place->second;
}

Slope Likelihood::at(Family family, double location, double sharpness) {
  const StandardLaw law(family, sharpness);
  const double stretch = law.stretch();
  const double log_stretch = std::log(stretch);
  const Points& points = points_for(law.spread());
  Slope sum{-at_zero_ * location, at_zero_, 0};
  const auto add = [&sum](double weight, const Slope& term) {
    sum.value += weight * term.value;
    sum.first += weight * term.first;
    sum.second += weight * term.second;
  };
  for (const auto& [y, weight] : points.exact) {
    Slope term = law.density(stretch * (y - location));
    term.value += log_stretch - y;
    add(weight, term);
  }
  for (const auto& [y, weight] : points.after) add(weight, law.after(stretch * (y - location)));
  for (const auto& [y, weight] : points.before) add(weight, law.before(stretch * (y - location)));
  for (const auto& [y, width, weight] : intervals_) {
    add(weight, law.between(stretch * (y - location), stretch * width));
  }
  return {sum.value, -stretch * sum.first, stretch * stretch * sum.second};
}

Summit Likelihood::best_location(Family family, double sharpness, double start) {
  constexpr double farthest = 1e6;
  return climb([&](double location) { return at(family, location, sharpness); }, start,
               {-farthest, farthest, StandardLaw(family, sharpness).spread()});
}

}  // namespace ftm::runtime
