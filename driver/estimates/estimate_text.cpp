#include <fmt/format.h>

#include "driver/estimates/estimate.h"
#include "driver/estimates/figures.h"
#include "driver/output/grid.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

std::string totals_text(const LawEstimate& estimate) {
  const runtime::LifeData& data = estimate.data;
  std::string text =
      fmt::format("  {} event{}", plain_number(data.events()), data.events() == 1 ? "" : "s");
  if (const double vague = data.events() - data.exact; vague > 0) {
    text += fmt::format(" ({} within intervals)", plain_number(vague));
  }
  return text + fmt::format(" and {} censored, in {} of known service\n",
                            plain_number(data.right_censored),
                            amount_text(data.exposure, estimate.dimension));
}

std::string candidates_text(const LawEstimate& estimate, bool colour) {
  Grid grid;
  grid.add_header({"law", "AIC", "above best", "distance"});
  std::string failures;
  for (const LawCandidate& candidate : estimate.candidates) {
    if (!candidate.fit) {
      failures += fmt::format("  no {}: {}\n", name_of(candidate.family), candidate.problem);
      continue;
    }
    grid.add(
        {law_text(*candidate.fit, estimate.dimension), fmt::format("{:.2f}", candidate.fit->aic),
         fmt::format("{:.2f}", candidate.fit->aic - estimate.fit()->aic),
         fmt::format("{:.3f}", candidate.distance.value_or(runtime::CurveDistance{}).largest)});
  }
  return "\n" + grid.render(colour) + failures;
}

std::string curve_text(const LawEstimate& estimate, bool colour) {
  const auto law = distribution_of(*estimate.fit());
  Grid grid;
  grid.add_header({"survival at", estimate.curve.is_turnbull ? "Turnbull" : "Kaplan-Meier",
                   fmt::format("{:g}% bounds", 100 * estimate.confidence),
                   std::string(name_of(estimate.fit()->family))});
  const bool is_near_one = estimate.curve.steps.back().survival.value > 0.99;
  const auto share = [&](double value) {
    return fmt::format("{:.{}f}", value, is_near_one ? 6 : 3);
  };
  for (const auto& [from, time, survival] : thinned_steps(estimate.curve, 5)) {
    const double fitted = law->survival(time);
    const bool is_within = survival.low <= fitted && fitted <= survival.high;
    grid.add({amount_text(time, estimate.dimension),
              share(survival.value),
              share(survival.low) + " to " + share(survival.high),
              {share(fitted), is_within ? Style::Plain : Style::Doubtful}});
  }
  const runtime::CurveDistance& distance = *estimate.candidates.front().distance;
  return fmt::format("\n{}  the two are at most {} apart, at {}\n", grid.render(colour),
                     share(distance.largest), amount_text(distance.at, estimate.dimension));
}

}  // namespace

std::string estimate_text(const LawEstimate& estimate, bool colour) {
  std::string text = totals_text(estimate);
  const runtime::LawFit* fit = estimate.fit();
  if (fit == nullptr) return text + "  no fit: " + estimate.candidates.front().problem + "\n";
  text += "  " + styled(law_text(*fit, estimate.dimension), Style::Bold, colour) + "\n";
  if (!fit->is_bound) {
    std::vector<Figure> figures;
    figures.reserve(fit->parameters.size());
    for (const runtime::FittedParameter& parameter : fit->parameters) {
      figures.push_back(
          {parameter.name, parameter, power_of(estimate.dimension, parameter.time_power)});
    }
    text += "\n" + figures_text(figures, estimate.confidence, name_of(fit->bounds), colour);
  }
  if (estimate.candidates.size() > 1) text += candidates_text(estimate, colour);
  if (!estimate.curve.steps.empty()) text += curve_text(estimate, colour);
  return text + notes_text(cautions_about(estimate), colour);
}

}  // namespace ftm::driver
