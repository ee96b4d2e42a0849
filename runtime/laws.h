#pragma once

#include <memory>
#include <vector>

#include "runtime/distribution.h"

// The laws of durations. Their samplers are exact: none inverts a table or cuts off a tail.
namespace ftm::runtime {

/// Draws `random.exponential() / rate`. A rate of 0 means never, and draws nothing.
std::unique_ptr<Distribution> exponential_law(double rate);
std::unique_ptr<Distribution> weibull_law(double shape, double scale);
std::unique_ptr<Distribution> gamma_law(double shape, double scale);
std::unique_ptr<Distribution> lognormal_law(double median, double sigma);
/// Conditioned on being positive.
std::unique_ptr<Distribution> positive_normal_law(double mean, double sd);
std::unique_ptr<Distribution> uniform_law(double min, double max);
/// One of the sorted `times`, which may be infinite. A single one draws nothing.
std::unique_ptr<Distribution> empirical_law(std::vector<double> times);
/// 0 with this chance, or else never.
std::unique_ptr<Distribution> now_or_never_law(double chance);

/// `coefficient * t^power * exp(-decay * t)`.
struct Monomial {
  double coefficient = 0;
  int power = 0;
  double decay = 0;
};

/// A sum of terms that is nowhere negative on [from, to]. If `to` is infinite, all terms decay.
struct DensityPiece {
  double from = 0;
  double to = 0;
  std::vector<Monomial> terms;
};

/// The pieces are in order. Where terms of opposite sign cancel, so does relative accuracy.
std::unique_ptr<Distribution> expolynomial_law(std::vector<DensityPiece> pieces);

/// Conditioned on lying above `from` and at most at `to`. The law has no atoms.
std::unique_ptr<Sampler> confined(std::unique_ptr<Distribution> law, double from, double to);

std::unique_ptr<Sampler> sum_of(std::vector<std::unique_ptr<Sampler>> samplers);

}  // namespace ftm::runtime
