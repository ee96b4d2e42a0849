#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/estimators/fit.h"

// Reliability growth: a fleet has had lambda * x^beta failures after an exposure x, which is its
// total distance or time in any one unit.
namespace ftm::runtime {

enum class GrowthModel { CrowAmsaa, Duane };

/// As on the command line: "crow-amsaa".
std::string_view name_of(GrowthModel model);

struct GrowthRecord {
  double exposure = 0;
  double failures = 0;
};

struct GrowthData {
  /// By strictly rising, positive exposure.
  std::vector<GrowthRecord> records;
  /// A record counts the failures since the one before, rather than those at its own exposure.
  bool is_grouped = false;
  /// Where observation of exact failures stopped, unless the last failure stopped it.
  std::optional<double> end;
};

struct GoodnessOfFit {
  /// "Cramer-von Mises" or "chi-square".
  std::string test;
  double statistic = 0;
  /// The chance of a statistic at least as large if the model is right.
  double p_value = 0;
};

struct GrowthFit {
  GrowthModel model = GrowthModel::CrowAmsaa;
  /// The exposure at which observation stopped, and the model's number of failures by then.
  double end = 0;
  Bounded failures;
  Bounded beta;
  /// Between the logarithms of those two. Crow-AMSAA's estimates are independent.
  double correlation = 0;
  /// Only for Crow-AMSAA, and only with enough failures.
  std::optional<GoodnessOfFit> goodness;
  /// Only for Duane: of ln(failures / exposure) on ln(exposure).
  std::optional<double> r_squared;
};

struct GrowthOutcome {
  std::optional<GrowthFit> fit;
  std::string problem;
  std::string cure;
};

GrowthOutcome fit_growth(const GrowthData& data, GrowthModel model, double confidence = 0.95);

}  // namespace ftm::runtime
