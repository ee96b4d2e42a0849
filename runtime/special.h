#pragma once

// Special functions. Only their source file includes Boost.Math, which is slow to compile.
namespace ftm::runtime {

/// The regularised incomplete gamma functions, below and above `x`, which may be infinite.
double gamma_below(double shape, double x);
double gamma_above(double shape, double x);
/// Their inverses in `x`.
double gamma_below_inverse(double shape, double p);
double gamma_above_inverse(double shape, double q);
double log_gamma(double x);

/// The regularised incomplete beta function, and the inverses of it and its complement in `x`.
double beta_below(double a, double b, double x);
double beta_below_inverse(double a, double b, double p);
double beta_above_inverse(double a, double b, double q);

/// P(Z <= z) for a standard normal Z, and its inverse.
double normal_below(double z);
double normal_below_inverse(double p);

/// The integral of exp(-slope * u - u * u / 2) over [0, width], for width * (|slope| + width) <= 1.
double short_gaussian_integral(double slope, double width);

}  // namespace ftm::runtime
