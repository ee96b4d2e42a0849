#include <fmt/core.h>

#include "driver/estimates/estimate.h"
#include "driver/estimates/figures.h"
#include "driver/output/numbers.h"
#include "driver/report/chart.h"
#include "driver/report/field.h"

namespace ftm::driver::report {
namespace {

Html rival_laws(const LawEstimate& estimate) {
  if (estimate.candidates.size() < 2) return {};
  HtmlTable table({"Law", "AIC", "Above the best", "Distance from the data"});
  for (const LawCandidate& candidate : estimate.candidates) {
    if (!candidate.fit) {
      table.add(
          {fmt::format("no {}: {}", name_of(candidate.family), candidate.problem), "-", "-", "-"});
      continue;
    }
    table.add({tag("code", law_text(*candidate.fit, estimate.dimension)),
               fmt::format("{:.2f}", candidate.fit->aic),
               fmt::format("{:.2f}", candidate.fit->aic - estimate.fit()->aic),
               candidate.distance ? fmt::format("{:.3f}", candidate.distance->largest) : "-"},
              &candidate == &estimate.candidates.front());
  }
  return table.html();
}

Html survival_figure(const std::string& name, const LawEstimate& estimate) {
  if (estimate.curve.steps.empty()) return {};
  const char* const method = estimate.curve.is_turnbull ? "Turnbull" : "Kaplan-Meier";
  Series seen{fmt::format("data ({})", method), Series::Style::Steps, true};
  seen.points.push_back({Bounded::exactly(0), Bounded::exactly(1)});
  for (const auto& [from, time, survival] : thinned_steps(estimate.curve, 300)) {
    seen.points.push_back({Bounded::exactly(time), {survival.value, survival.low, survival.high}});
  }
  const double last = seen.points.back().x.value;

  constexpr int smooth = 80;
  std::vector<double> times;
  for (int i = 1; i < smooth; ++i) times.push_back(last * i / smooth);
  for (const ChartPoint& point : seen.points) times.push_back(point.x.value);
  const auto law = distribution_of(*estimate.fit());
  Series fitted{fmt::format("fitted {}", name_of(estimate.fit()->family)), Series::Style::Dashed};
  for (const double time : times) {
    fitted.points.push_back({Bounded::exactly(time), Bounded::exactly(law->survival(time))});
  }
  return figure_of({"Fit of " + name,
                    {estimate.dimension.distance == 0 ? "time" : "distance",
                     handy_unit(estimate.dimension, {&last, 1})},
                    {"share without the event"},
                    {seen, fitted},
                    fmt::format("The band is the {:g}% confidence interval of the data's own curve "
                                "at each point.",
                                100 * estimate.confidence)});
}

}  // namespace

Html figures_table(const std::vector<Figure>& figures, double confidence) {
  HtmlTable table({"Quantity", "Estimate", fmt::format("{:g}% bounds", 100 * confidence)});
  for (const auto& [name, number, dimension] : figures) {
    table.add({name, number_cell(amount_text(number.value, dimension)), bounds_text(number)});
  }
  return table.html();
}

Html fit_part(const std::string& name, const LawEstimate& estimate) {
  const runtime::LawFit* fit = estimate.fit();
  if (fit == nullptr) return tag("p", prose("No fit: " + estimate.candidates.front().problem));
  const runtime::LifeData& data = estimate.data;
  Html html = tag("p", tag("code", law_text(*fit, estimate.dimension)) +
                           fmt::format(", from {} and {} censored, in {} of known service.",
                                       counted(static_cast<std::uint64_t>(data.events()), "event"),
                                       plain_number(data.right_censored),
                                       amount_text(data.exposure, estimate.dimension)));
  for (const std::string& caution : cautions_about(estimate)) {
    html += tag("p.banner undecided", prose("Caution: " + caution + "."));
  }
  if (fit->is_bound) return html;
  std::vector<Figure> figures;
  figures.reserve(fit->parameters.size());
  for (const runtime::FittedParameter& parameter : fit->parameters) {
    figures.push_back(
        {parameter.name, parameter, power_of(estimate.dimension, parameter.time_power)});
  }
  return html + survival_figure(name, estimate) + figures_table(figures, estimate.confidence) +
         rival_laws(estimate);
}

}  // namespace ftm::driver::report
