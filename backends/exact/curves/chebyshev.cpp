#include "backends/exact/curves/chebyshev.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace ftm::exact::chebyshev {
namespace {

constexpr std::size_t degree = points - 1;

double end_factor(std::size_t index) { return index == 0 || index == degree ? 0.5 : 1; }

struct Rule {
  Values shares{};
  Values weights{};
  /// Row k gives coefficient k from the values.
  std::array<Values, points> transform{};

  Rule() {
    for (std::size_t j = 0; j < points; ++j) {
      const double angle = std::numbers::pi * static_cast<double>(j) / degree;
      shares[j] = std::pow(std::sin(angle / 2), 2);
      for (std::size_t k = 0; k < points; ++k) {
        const auto order = static_cast<double>(k);
        transform[k][j] = 2 * end_factor(j) * end_factor(k) * std::cos(order * angle) / degree;
        if (k % 2 == 0) weights[j] += transform[k][j] / (1 - order * order);
      }
    }
  }
};

const Rule& rule() {
  static const Rule constant;
  return constant;
}

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Values points_in(double from, double to) {
  Values times = rule().shares;
  for (double& time : times) time = from + time * (to - from);
  constexpr double inset = 2e-14;
  times.front() = std::min(from * (1 + inset), times[1]);
  times.back() = std::max(to * (1 - inset), times[degree - 1]);
  return times;
}

double mean(const Values& values) { return dot(rule().weights, values); }

double tail(const Values& values) {
  double sum = 0;
  for (std::size_t k = points - 4; k < points; ++k)
    sum += std::abs(dot(rule().transform[k], values));
  return sum;
}

double interpolate(const Values& values, double share) {
  const Values& shares = rule().shares;
  double above = 0;
  double below = 0;
  for (std::size_t j = 0; j < points; ++j) {
    if (std::abs(share - shares[j]) < 1e-100) return values[j];
    const double weight = (j % 2 == 0 ? 1 : -1) * end_factor(j) / (share - shares[j]);
    above += weight * values[j];
    below += weight;
  }
  return above / below;
}

}  // namespace ftm::exact::chebyshev
