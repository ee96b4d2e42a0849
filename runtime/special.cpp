#include "runtime/special.h"

#include <cmath>
#include <numbers>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace ftm::runtime {
namespace {

namespace math = boost::math;

/// Long doubles are slow, and differ between processors. An overflow gives infinity.
using InDoubles =
    math::policies::policy<math::policies::promote_double<false>,
                           math::policies::overflow_error<math::policies::ignore_error>>;

/// Whether x^shape / shape! is below the least double. Boost 1.74 overflows on the way there.
bool lower_tail_vanishes(double shape, double x) {
  return x <= 0 || (shape > 100 && shape * (std::log(x / shape) + 1) < -750);
}

}  // namespace

double gamma_below(double shape, double x) {
  if (lower_tail_vanishes(shape, x)) return 0;
  return std::isinf(x) ? 1 : math::gamma_p(shape, x, InDoubles());
}

double gamma_above(double shape, double x) {
  if (lower_tail_vanishes(shape, x)) return 1;
  return std::isinf(x) ? 0 : math::gamma_q(shape, x, InDoubles());
}

double gamma_below_inverse(double shape, double p) {
  return math::gamma_p_inv(shape, p, InDoubles());
}

double gamma_above_inverse(double shape, double q) {
  return math::gamma_q_inv(shape, q, InDoubles());
}

double log_gamma(double x) { return math::lgamma(x, InDoubles()); }

double beta_below(double a, double b, double x) { return math::ibeta(a, b, x, InDoubles()); }

double beta_below_inverse(double a, double b, double p) {
  return math::ibeta_inv(a, b, p, InDoubles());
}

double beta_above_inverse(double a, double b, double q) {
  return math::ibetac_inv(a, b, q, InDoubles());
}

double normal_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

double normal_below_inverse(double p) {
  return -std::numbers::sqrt2 * math::erfc_inv(2 * p, InDoubles());
}

double short_gaussian_integral(double slope, double width) {
  const auto integrand = [slope](double u) { return std::exp(-u * (slope + u / 2)); };
  return math::quadrature::gauss<double, 10, InDoubles>::integrate(integrand, 0.0, width);
}

}  // namespace ftm::runtime
