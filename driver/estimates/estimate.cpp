#include "driver/estimates/estimate.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "driver/output/numbers.h"
#include "driver/output/units.h"

namespace ftm::driver {

LawEstimate estimate_law(runtime::LifeData data, std::span<const runtime::Family> families,
                         const runtime::FitOptions& options) {
  LawEstimate estimate{.confidence = options.confidence};
  if (data.events() > 0) estimate.curve = runtime::survival_curve(data, options.confidence);
  for (runtime::FitOutcome& outcome : runtime::compare_laws(data, families, options)) {
    LawCandidate& candidate = estimate.candidates.emplace_back(LawCandidate{std::move(outcome)});
    if (!candidate.fit || candidate.fit->is_bound) continue;
    candidate.distance = distance_between(estimate.curve, *distribution_of(*candidate.fit));
  }
  // Without events, all laws come to the same bound.
  if (data.events() == 0) estimate.candidates.resize(1);
  data.observations = {};
  estimate.data = std::move(data);
  return estimate;
}

ir::Law law_of(const runtime::LawFit& fit) {
  const double first = fit.parameters.front().value;
  const double second = fit.parameters.back().value;
  switch (fit.family) {
    case runtime::Family::Exponential: break;
    case runtime::Family::Weibull: return {ir::Weibull{first, second}};
    case runtime::Family::Lognormal: return {ir::Lognormal{first, second}};
    case runtime::Family::Gamma: return {ir::Gamma{first, second}};
    case runtime::Family::Erlang: return {ir::Erlang{static_cast<int>(first), first / second}};
  }
  return {ir::Exponential{first}};
}

std::string law_text(const runtime::LawFit& fit, const ir::Dimension& dimension) {
  std::string arguments;
  for (const runtime::FittedParameter& parameter : fit.parameters) {
    arguments += fmt::format("{}{}: {}", arguments.empty() ? "" : ", ", parameter.name,
                             plain_number(parameter.value));
    if (parameter.time_power == 0) continue;
    arguments += (parameter.time_power < 0 ? " / " : " ") + base_unit(dimension);
  }
  return fmt::format("{}({})", name_of(fit.family), arguments);
}

std::vector<std::string> cautions_about(const LawEstimate& estimate) {
  const runtime::LawFit* fit = estimate.fit();
  if (fit == nullptr) return {};
  if (fit->is_bound) {
    return {
        fmt::format("no event was seen: this is no estimate, but the worst {} law that the "
                    "data allows with {:g}% confidence",
                    name_of(fit->family), 100 * estimate.confidence)};
  }
  std::vector<std::string> cautions;
  const LawCandidate& chosen = estimate.candidates.front();
  if (estimate.data.events() < 10 && fit->log_covariance[0][1] != 0) {
    cautions.emplace_back("so few events say little about a shape: mind the bounds");
  }
  std::string rivals;
  for (const LawCandidate& rival : std::span(estimate.candidates).subspan(1)) {
    const bool is_twin =
        fit->family == runtime::Family::Gamma && rival.family == runtime::Family::Erlang;
    if (!rival.fit || is_twin || rival.fit->aic - fit->aic >= 2) continue;
    rivals += fmt::format("{}{}", rivals.empty() ? "" : ", ", name_of(rival.family));
  }
  if (!rivals.empty()) {
    cautions.push_back(fmt::format(
        "another law fits about as well ({}); the bounds do not allow for that", rivals));
  }
  if (chosen.distance && chosen.distance->within_bounds < 0.6) {
    cautions.push_back(fmt::format(
        "the law follows the data badly: it is within the bounds of the data's own curve at only "
        "{:.0f}% of its steps",
        100 * chosen.distance->within_bounds));
  }
  if (estimate.curve.is_coarsened) {
    cautions.emplace_back("the data's own curve is on a grid of 300 times; the law is not");
  }
  return cautions;
}

std::vector<runtime::SurvivalStep> thinned_steps(const runtime::SurvivalCurve& curve,
                                                 std::size_t most) {
  if (curve.steps.size() <= most) return curve.steps;
  const double fall = 1 - curve.steps.back().survival.value;
  const auto band_of = [&](const runtime::SurvivalStep& step) {
    return std::floor((1 - step.survival.value) / fall * static_cast<double>(most));
  };
  std::vector<runtime::SurvivalStep> kept;
  double band = 0;
  for (const runtime::SurvivalStep& step : curve.steps) {
    if (band_of(step) > band) kept.push_back(step);
    band = band_of(step);
  }
  return kept;
}

}  // namespace ftm::driver
