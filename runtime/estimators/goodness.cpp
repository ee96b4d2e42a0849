#include "runtime/estimators/goodness.h"

#include <algorithm>
#include <cmath>

#include "runtime/random.h"
#include "runtime/special.h"

namespace ftm::runtime {
namespace {

/// A failure, by the logarithm of the end of observation over its exposure. The earliest is first.
struct Lead {
  double log_ratio = 0;
  double failures = 0;
};

/// With the unbiased estimate of beta, as Crow tabulated it.
double cramer_von_mises(const std::vector<Lead>& leads, double count) {
  double total = 0;
  for (const Lead& lead : leads) total += lead.failures * lead.log_ratio;
  const double beta = (count - 1) / total;
  double statistic = 1 / (12 * count);
  double before = 0;
  for (const auto& [log_ratio, ties] : leads) {
    const double gap = std::exp(-beta * log_ratio) - (before + ties / 2) / count;
    statistic += ties * (gap * gap + (ties * ties - 1) / (12 * count * count));
    before += ties;
  }
  return statistic;
}

/// The statistic's law depends on the count alone, and beyond 60 hardly on that.
double simulated_p_value(double statistic, double count) {
  constexpr int samples = 10'000;
  std::vector<Lead> leads(static_cast<std::size_t>(std::min(count, 60.0)));
  RandomStream random(1, 0);
  int as_large = 0;
  for (int sample = 0; sample < samples; ++sample) {
    double log_ratio = 0;
    for (std::size_t rank = leads.size(); rank > 0; --rank) {
      log_ratio += random.exponential() / static_cast<double>(rank);
      leads[rank - 1] = {log_ratio, 1};
    }
    if (cramer_von_mises(leads, static_cast<double>(leads.size())) >= statistic) ++as_large;
  }
  return (as_large + 1.0) / (samples + 1);
}

std::optional<GoodnessOfFit> goodness_of_times(const GrowthData& data, const GrowthFit& fit) {
  std::vector<Lead> leads;
  for (const auto& [exposure, failures] : data.records) {
    if (failures > 0) leads.push_back({std::log(fit.end / exposure), failures});
  }
  double count = fit.failures.value;
  if (!data.end) {
    --leads.back().failures;
    --count;
  }
  if (count < 3) return std::nullopt;
  const double statistic = cramer_von_mises(leads, count);
  return GoodnessOfFit{"Cramer-von Mises", statistic, simulated_p_value(statistic, count)};
}

/// Neighbouring periods are pooled until each pool expects five failures.
std::optional<GoodnessOfFit> goodness_of_counts(const GrowthData& data, const GrowthFit& fit) {
  struct Pool {
    double seen = 0;
    double expected = 0;
  };
  std::vector<Pool> pools(1);
  double so_far = 0;
  for (const auto& [exposure, failures] : data.records) {
    if (pools.back().expected >= 5 && fit.failures.value - so_far >= 5) pools.emplace_back();
    const double expected = fit.failures.value * std::pow(exposure / fit.end, fit.beta.value);
    pools.back().seen += failures;
    pools.back().expected += expected - so_far;
    so_far = expected;
  }
  if (pools.size() < 3) return std::nullopt;
  double statistic = 0;
  for (const auto& [seen, expected] : pools) statistic += std::pow(seen - expected, 2) / expected;
  const auto freedom = static_cast<double>(pools.size() - 2);
  return GoodnessOfFit{"chi-square", statistic, gamma_above(freedom / 2, statistic / 2)};
}

}  // namespace

std::optional<GoodnessOfFit> goodness_of_growth(const GrowthData& data, const GrowthFit& fit) {
  return data.is_grouped ? goodness_of_counts(data, fit) : goodness_of_times(data, fit);
}

}  // namespace ftm::runtime
