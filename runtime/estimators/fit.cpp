#include "runtime/estimators/fit.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include <fmt/format.h>

#include "runtime/estimators/profile.h"
#include "runtime/laws.h"
#include "runtime/special.h"

namespace ftm::runtime {
namespace {

constexpr std::string_view try_one_parameter = "fit the exponential law, or give the shape";

FitOutcome no_fit(Family family, std::string problem, std::string_view cure) {
  return {family, std::nullopt, std::move(problem), std::string(cure)};
}

/// Events over exposure, with chi-square bounds. If observation could end without an event, the
/// upper one allows for one more event.
LawFit exact_exponential(const LifeData& data, double confidence) {
  const double events = data.exact;
  const double tail = (1 - confidence) / 2;
  const double most = data.right_censored > 0 ? events + 1 : events;
  const Bounded rate{events / data.exposure, gamma_below_inverse(events, tail) / data.exposure,
                     gamma_above_inverse(most, tail) / data.exposure};
  LawFit fit{.parameters = {{rate, "rate", -1}}};
  fit.log_covariance[0][0] = 1 / events;
  fit.log_likelihood = events * (std::log(rate.value) - 1);
  fit.aic = 2 - 2 * fit.log_likelihood;
  return fit;
}

/// Whether a single duration agrees with every observation. A law then fits ever better as it
/// narrows to that duration.
bool one_time_explains(const LifeData& data) {
  const double latest_start = data.observations.back().low;
  return std::ranges::all_of(data.observations,
                             [&](const Observation& seen) { return seen.high >= latest_start; });
}

FitOutcome fit_with(const LifeData& data, Likelihood& likelihood, Family family,
                    const FitOptions& options) {
  if (data.observations.empty()) {
    return no_fit(family, "there is nothing to fit", "give at least one duration");
  }
  if (data.exposure == 0) {
    return no_fit(family, "no unit is known to have worked for any time",
                  "add the units that were seen working, with their ages");
  }
  const std::optional<double> shape = family == Family::Exponential ? 1.0 : options.shape;
  if (data.events() == 0) {
    return {family, bound_location(likelihood, shape ? family : Family::Exponential,
                                   shape.value_or(1), options.confidence)};
  }
  if (family == Family::Exponential && data.events() == data.exact) {
    return {family, exact_exponential(data, options.confidence)};
  }
  if (family != Family::Exponential && data.observations.front().high == 0) {
    return no_fit(
        family, fmt::format("an event at time 0 has no density under the {} law", name_of(family)),
        "give it as an interval from 0, leave it out, or fit the exponential law");
  }
  if (shape) return {family, fit_location(data, likelihood, family, *shape, options.confidence)};
  if (one_time_explains(data)) {
    return no_fit(
        family, "one fixed duration agrees with all of the data, so the likelihood has no maximum",
        try_one_parameter);
  }
  if (auto fit = fit_location_and_shape(data, likelihood, family, options.confidence)) {
    return {family, std::move(fit)};
  }
  return no_fit(family, "the data does not settle the shape: the best one is out of all range",
                try_one_parameter);
}

/// Times near the ends of the range of doubles can overflow on the way.
FitOutcome checked(FitOutcome outcome) {
  const auto is_sound = [](const FittedParameter& parameter) {
    return std::isnormal(parameter.value) && parameter.low <= parameter.high;
  };
  if (!outcome.fit || (std::isfinite(outcome.fit->log_likelihood) &&
                       std::ranges::all_of(outcome.fit->parameters, is_sound))) {
    return outcome;
  }
  return no_fit(outcome.family, "the estimate is too large or too small to compute",
                "look for times or counts that are out of all range");
}

}  // namespace

std::string_view name_of(Family family) {
  constexpr std::array names{"exponential", "weibull", "lognormal", "gamma", "erlang"};
  return names.at(static_cast<std::size_t>(family));
}

std::string_view name_of(BoundsMethod method) {
  constexpr std::array names{"exact", "likelihood ratio", "Wald"};
  return names.at(static_cast<std::size_t>(method));
}

std::optional<Family> family_named(std::string_view name) {
  for (const Family family : all_families) {
    if (name_of(family) == name) return family;
  }
  return std::nullopt;
}

FitOutcome fit_law(const LifeData& data, Family family, const FitOptions& options) {
  Likelihood likelihood(data);
  return checked(fit_with(data, likelihood, family, options));
}

std::vector<FitOutcome> compare_laws(const LifeData& data, std::span<const Family> families,
                                     const FitOptions& options) {
  const bool only_exponential =
      data.events() < 3 && std::ranges::find(families, Family::Exponential) != families.end();
  Likelihood likelihood(data);
  std::vector<FitOutcome> outcomes;
  for (const Family family : families) {
    outcomes.push_back(only_exponential && family != Family::Exponential
                           ? no_fit(family, "fewer than three events cannot choose a shape",
                                    "name the law to fit it all the same")
                           : checked(fit_with(data, likelihood, family, options)));
  }
  std::ranges::stable_sort(outcomes, {}, [](const FitOutcome& outcome) {
    return outcome.fit ? outcome.fit->aic : std::numeric_limits<double>::infinity();
  });
  return outcomes;
}

std::unique_ptr<Distribution> distribution_of(const LawFit& fit) {
  const double first = fit.parameters.front().value;
  const double second = fit.parameters.back().value;
  switch (fit.family) {
    case Family::Exponential: return exponential_law(first);
    case Family::Weibull: return weibull_law(first, second);
    case Family::Lognormal: return lognormal_law(first, second);
    case Family::Gamma: return gamma_law(first, second);
    case Family::Erlang: return gamma_law(first, second / first);
  }
  return nullptr;
}

}  // namespace ftm::runtime
