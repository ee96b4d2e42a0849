#include <fmt/core.h>

#include "driver/output/labels.h"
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

Html cautions_part(const std::vector<std::string>& cautions) {
  Html html;
  for (const std::string& caution : cautions) {
    html += tag("p.banner undecided", prose("Caution: " + caution + "."));
  }
  return html;
}

Html rows_remark(const frontend::field::Log& log, const runtime::logs::Ledger& rows) {
  std::vector<std::string> drops;
  drops.reserve(rows.dropped.size());
  for (const auto& drop : rows.dropped)
    drops.push_back(fmt::format("{} ({})", drop.rows, drop.reason));
  return remark(fmt::format("Log {}: {} read, {} used{}.", log.name.text, counted(rows.read, "row"),
                            rows.used(), drops.empty() ? "" : ". Dropped: " + joined(drops, "; ")));
}

Html frozen_remark(const std::string& file) {
  return remark(fmt::format("Frozen in `{}`. The data is not at hand, so it is not shown.", file));
}

Html fit_part(const Fitted& fitted) {
  if (!fitted.law) return {};
  const frontend::field::FitRequest& request = fitted.request;
  const std::string censored =
      fitted.estimate
          ? fmt::format(" and {} censored", plain_number(fitted.estimate->data.right_censored))
          : "";
  Html html =
      tag("h3", request.name + " " + tag("code.faint", law_text(*fitted.law))) +
      tag("p", prose(fmt::format("The time {}: {}{}, in {} of known service.", describe(request),
                                 counted(static_cast<std::uint64_t>(fitted.fit->events), "event"),
                                 censored, amount_text(fitted.fit->exposure, {.time = 1})))) +
      cautions_part(fitted.cautions);
  if (!fitted.law->is_bound) {
    std::vector<Figure> figures;
    figures.reserve(fitted.law->parameters.size());
    for (const runtime::FittedParameter& parameter : fitted.law->parameters) {
      figures.push_back({parameter.name, parameter, {.time = parameter.time_power}});
    }
    if (fitted.estimate) html += survival_figure(request.name, *fitted.estimate);
    html += figures_table(figures, 0.95);
  }
  if (!fitted.estimate || !fitted.sample) return html + frozen_remark(fitted.frozen_in);
  html += rival_laws(*fitted.estimate);
  if (request.alarms) html += rows_remark(*request.alarms, fitted.sample->alarm_rows);
  return html + rows_remark(*request.maintenance, fitted.sample->work_rows);
}

}  // namespace ftm::driver::report
