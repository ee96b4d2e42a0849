#include "frontend/field/growth.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace ftm::frontend::field {
namespace {

constexpr double hours_in_month = 730;
/// The ring's corners leave a bound short by a hundred-thousandth of its distance at most.
constexpr int edge_points = 720;

/// From the low bound at -1, through the value, to the high bound at 1.
double towards_bound(const Estimate& estimate, double share) {
  const double bound = share < 0 ? estimate.low : estimate.high;
  return estimate.value * std::pow(bound / estimate.value, std::abs(share));
}

}  // namespace

double Mileage::exposure_after(double hours) const {
  double left = hours / hours_in_month;
  double exposure = 0;
  for (const double month : months) {
    if (left <= 1) return exposure + left * month;
    exposure += month;
    left -= 1;
  }
  return exposure + left * pace;
}

double Mileage::hours_until(double exposure) const {
  double hours = 0;
  for (const double month : months) {
    if (exposure <= month) return month > 0 ? hours + hours_in_month * exposure / month : hours;
    exposure -= month;
    hours += hours_in_month;
  }
  return hours + hours_in_month * exposure / pace;
}

double PowerLaw::lambda() const { return expected(1); }

double PowerLaw::expected(double exposure) const {
  return failures * std::pow(exposure / end, beta);
}

double PowerLaw::intensity(double exposure, bool cumulative) const {
  return (cumulative ? 1 : beta) * failures / end * std::pow(exposure / end, beta - 1);
}

double PowerLaw::exposure_to(double target, bool cumulative) const {
  const double at_end = intensity(end, cumulative);
  if (beta < 1) return end * std::pow(at_end / target, 1 / (1 - beta));
  return beta == 1 && at_end <= target ? 0 : std::numeric_limits<double>::infinity();
}

GrowthRegion::GrowthRegion(const Growth& growth, double factor)
    : best_{growth.end, factor * growth.failures.value, growth.beta.value} {
  const double turn = std::asin(std::clamp(growth.correlation, -1.0, 1.0));
  for (int i = 0; i < edge_points; ++i) {
    const double angle = 2 * std::numbers::pi * i / edge_points;
    edge_.push_back({growth.end, factor * towards_bound(growth.failures, std::cos(angle - turn)),
                     towards_bound(growth.beta, std::sin(angle))});
  }
}

Estimate GrowthRegion::of(const std::function<double(const PowerLaw&)>& quantity) const {
  const double value = quantity(best_);
  Estimate estimate{value, value, value};
  for (const PowerLaw& law : edge_) {
    const double other = quantity(law);
    estimate.low = std::min(estimate.low, other);
    estimate.high = std::max(estimate.high, other);
  }
  return estimate;
}

}  // namespace ftm::frontend::field
