#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "backends/common/priors.h"
#include "driver/plan/options.h"

// Averages, quantiles and Sobol's indices of a function of independent parameters.
namespace ftm::driver {

/// What one draw gives. It has no values if its evidence is impossible.
struct Reply {
  std::vector<double> values;
  std::vector<double> errors;
  double likelihood = 1;
  double likelihood_error = 0;
};

struct Integrand {
  std::vector<backends::PriorLaw> priors;
  /// Several threads call it at once. The seed is for a simulation within.
  std::function<Reply(std::span<const double> values, std::uint64_t seed)> at;
  /// Its errors are 95% intervals of independent simulations.
  bool is_noisy = false;
  /// The most calls that are worth making, and the most that a randomised design may make.
  std::size_t grid_budget = 0;
  std::size_t draw_budget = 0;
};

/// It has no values if no draw makes the evidence possible.
struct Integral : Reply {
  std::uint64_t draws = 0;
  /// Its errors are 95% intervals.
  bool is_sampled = false;
  bool is_imprecise = false;
  /// The largest share of a value that comes from the outermost points of a grid.
  double tail_share = 0;
};

/// The replies at these points, in order. Throws backends::Interrupted.
std::vector<Reply> replies_at(const Integrand& integrand,
                              std::span<const std::vector<double>> points,
                              std::span<const std::uint64_t> seeds, const RunOptions& options);

/// The mean, weighed by the likelihood, by the trapezoidal rule on the normal scores. Its step is
/// halved until the result settles. Nothing if the budget does not give three digits.
std::optional<Integral> mean_by_quadrature(const Integrand& integrand, const RunOptions& options);

/// For one parameter, or a few values of several. Likewise nothing if it does not settle.
std::optional<Integral> quantile_by_quadrature(const Integrand& integrand, double level,
                                               const RunOptions& options);

// These three double their draws until they have the options' precision, or make the options' runs.
Integral mean_by_design(const Integrand& integrand, const RunOptions& options);
Integral quantile_by_design(const Integrand& integrand, double level, const RunOptions& options);
/// Of the first value: its standard deviation, and then for each parameter the share of its
/// variance that is due to that parameter alone, and with others.
Integral influence_by_design(const Integrand& integrand, const RunOptions& options);

/// Sums of replies under weights.
struct WeightedSum {
  std::vector<double> values;
  std::vector<double> errors;
  double weight = 0;
  double likelihood = 0;
  double likelihood_error = 0;

  void add(const Reply& reply, double by);
  /// With the errors of the replies alone.
  Integral mean() const;
};

/// A value with its weight and error.
struct Weighted {
  double value = 0;
  double weight = 0;
  double error = 0;
};

/// The first of the sorted values with this share of the weight at or below it.
const Weighted& weighted_quantile(std::span<const Weighted> sorted, double share);

}  // namespace ftm::driver
