#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/distribution.h"
#include "runtime/estimators/observation.h"

// Laws of durations by maximum likelihood. Times are in any one unit.
namespace ftm::runtime {

enum class Family { Exponential, Weibull, Lognormal, Gamma, Erlang };

/// The simplest first, which is how a tie in AIC is settled.
inline constexpr std::array all_families{Family::Exponential, Family::Weibull, Family::Lognormal,
                                         Family::Erlang, Family::Gamma};

/// As in the language: "weibull".
std::string_view name_of(Family family);
std::optional<Family> family_named(std::string_view name);

/// A value with its confidence bounds, which may be 0 and infinity.
struct Bounded {
  double value = 0;
  double low = 0;
  double high = 0;
};

struct FittedParameter : Bounded {
  std::string name;
  /// 1 for a time, -1 for a rate, 0 for a plain number.
  int time_power = 0;
};

enum class BoundsMethod { Exact, LikelihoodRatio, Wald };
std::string_view name_of(BoundsMethod method);

struct LawFit {
  Family family = Family::Exponential;
  /// With the names and order that the language has: exponential(rate), weibull(shape, scale),
  /// lognormal(median, sigma), gamma(shape, scale), erlang(stages, mean).
  std::vector<FittedParameter> parameters;
  /// Of the natural logarithms of the parameters. Zero for one that was given, and for `stages`.
  std::array<std::array<double, 2>, 2> log_covariance{};
  double log_likelihood = 0;
  double aic = 0;
  BoundsMethod bounds = BoundsMethod::Exact;
  /// No event was seen. The law is then no estimate, but the worst that the data allows at the
  /// confidence asked for (one-sided). It is exponential unless the shape was given.
  bool is_bound = false;
};

struct FitOptions {
  double confidence = 0.95;
  /// A known `shape`, `sigma` or `stages`, which is then not estimated.
  std::optional<double> shape;
};

/// A fit, or why there is none.
struct FitOutcome {
  Family family = Family::Exponential;
  std::optional<LawFit> fit;
  /// In the user's words, in lower case and without a full stop.
  std::string problem;
  std::string cure;
};

FitOutcome fit_law(const LifeData& data, Family family, const FitOptions& options = {});

/// One outcome a family: the fits by rising AIC, then those that failed. With fewer than three
/// events, only the exponential law is fitted if it is among the families.
std::vector<FitOutcome> compare_laws(const LifeData& data,
                                     std::span<const Family> families = all_families,
                                     const FitOptions& options = {});

std::unique_ptr<Distribution> distribution_of(const LawFit& fit);

}  // namespace ftm::runtime
