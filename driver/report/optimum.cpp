#include <algorithm>

#include <fmt/core.h>

#include "driver/output/decisions.h"
#include "driver/output/numbers.h"
#include "driver/report/chart.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

/// Without the parameter `except`.
std::string candidate_name(const Optimum& optimum, const std::string& policy,
                           const std::vector<ir::Parameter>& values, std::string_view except = {}) {
  std::vector<std::string> parts{policy.empty() ? "" : "policy " + policy};
  for (const ir::Parameter& parameter : values) {
    if (parameter.name == except) continue;
    const auto place = std::ranges::find(optimum.places, parameter.name, &Place::name);
    const Unit unit =
        round_unit(parameter.dimension,
                   place == optimum.places.end() ? std::vector{parameter.value} : place->range);
    parts.push_back(fmt::format("{} = {}", parameter.name,
                                unit.show(Bounded::exactly(parameter.value), false)));
  }
  return joined(parts);
}

std::string candidate_name(const StudyResults& study, std::size_t index) {
  const ScenarioResults& scenario = study.scenarios.at(index);
  const std::string name = candidate_name(*study.optimum, scenario.policy, scenario.parameters);
  return name.empty() ? "the only candidate" : name;
}

Html places_table(const Optimum& optimum) {
  HtmlTable table({"Parameter", "Searched", "Chosen", "The best value lies within"});
  for (const Place& place : optimum.places) {
    const Unit unit = round_unit(place.dimension, place.range);
    const auto shown = [&](double value) { return unit.show(Bounded::exactly(value), false); };
    table.add({place.name, shown(place.range.front()) + " to " + shown(place.range.back()),
               number_cell(shown(place.value.value)),
               shown(place.value.low) + " to " + shown(place.value.high)});
  }
  return table.html();
}

Html rivals_table(const StudyResults& study) {
  HtmlTable table({"Next best", "Difference from the choice", "Finding", "Engine"});
  for (const Rival& rival : study.optimum->rivals) {
    const char* const doubt = verdict_on(study.scenarios.at(rival.scenario)) == Verdict::Holds
                                  ? "cannot be told apart"
                                  : "may be better, if it meets the requirements";
    table.add({candidate_name(study, rival.scenario), number_cell(summary_of(rival.difference)),
               rival.told_apart ? "worse" : doubt, faint(provenance(rival.difference))});
  }
  return table.html();
}

/// Charts of the candidates that the search has scanned.
class ScanCharts {
 public:
  explicit ScanCharts(const StudyResults& study)
      : optimum_(*study.optimum),
        points_(optimum_.front->points),
        best_(optimum_.best ? candidate_name(study, *optimum_.best) : ""),
        objective_{optimum_.objective,
                   unit_for(study.scenarios.front().objective->dimension, &FrontPoint::objective)} {
  }

  Html front() const {
    const Front& front = *optimum_.front;
    const ChartAxis x{front.other, unit_for(front.dimension, &FrontPoint::other)};
    Series chosen = choice_series();
    Series efficient{"front", Series::Style::Joined, is_sampled(), {}, 0};
    Series beaten{"others", Series::Style::Dots, is_sampled(), {}, 4};
    Series barred = barred_series();
    for (const FrontPoint& point : points_) {
      const ChartPoint shown{point.other, point.objective,
                             fmt::format("{}\n{}: {}", name_of(point), front.other,
                                         x.unit.show(point.other, is_sampled()))};
      Series& home = point.efficient ? efficient : beaten;
      (point.feasible == Verdict::Fails ? barred : home).points.push_back(shown);
      if (name_of(point) == best_) chosen.points = {shown};
    }
    return figure_of({"Front of " + optimum_.objective,
                      x,
                      objective_,
                      {chosen, efficient, beaten, barred},
                      "On the front, no other candidate is better on both counts. " + whiskers()});
  }

  /// The objective along the one continuous range: a line for each choice of the rest.
  Html profile() const {
    if (optimum_.places.size() != 1) return {};
    const Place& place = optimum_.places.front();
    Chart chart{optimum_.objective + " along " + place.name,
                {place.name, round_unit(place.dimension, place.range),
                 place.range.front() > 0 && place.range.back() >= 100 * place.range.front()},
                objective_,
                {},
                "The candidates of the search's first scan. " + whiskers()};
    Series chosen = choice_series();
    Series barred = barred_series();
    for (const FrontPoint& point : points_) {
      const std::string rest = candidate_name(optimum_, point.policy, point.parameters, place.name);
      auto line = std::ranges::find(chart.series, rest, &Series::name);
      if (line == chart.series.end()) {
        if (chart.series.size() == most_series - 1) return {};
        line = chart.series.insert(line, {rest, Series::Style::Line, is_sampled()});
      }
      const auto own = std::ranges::find(point.parameters, place.name, &ir::Parameter::name);
      const ChartPoint shown{Bounded::exactly(own->value), point.objective};
      line->points.push_back(shown);
      if (point.feasible == Verdict::Fails) barred.points.push_back(shown);
      if (name_of(point) == best_) chosen.points = {shown};
    }
    if (chart.series.front().name.empty()) chart.series.front().name = "scanned";
    chart.series.insert(chart.series.end(), {chosen, barred});
    return figure_of(std::move(chart));
  }

 private:
  bool is_sampled() const { return optimum_.runs > 0; }
  std::string whiskers() const {
    return is_sampled() ? "Bounds are 95% confidence intervals." : "";
  }
  Series choice_series() const { return {"the choice", Series::Style::Ring, is_sampled(), {}, 6}; }
  Series barred_series() const {
    return {"ruled out", Series::Style::Crosses, is_sampled(), {}, 6};
  }

  std::string name_of(const FrontPoint& point) const {
    return candidate_name(optimum_, point.policy, point.parameters);
  }

  Unit unit_for(const ir::Dimension& dimension, Bounded FrontPoint::* coordinate) const {
    std::vector<double> values(points_.size());
    std::ranges::transform(points_, values.begin(),
                           [&](const FrontPoint& point) { return (point.*coordinate).value; });
    return handy_unit(dimension, values);
  }

  const Optimum& optimum_;
  const std::vector<FrontPoint>& points_;
  std::string best_;
  ChartAxis objective_;
};

}  // namespace

Html choice_sentence(const StudyResults& study) {
  const Optimum& optimum = *study.optimum;
  const Html goal =
      fmt::format("Study {}: to {} ", study.name, optimum.maximize ? "maximize" : "minimize") +
      tag("code", optimum.objective) + ", ";
  if (!optimum.best) {
    return tag("p.banner fails", goal + tag("strong", "no candidate meets the requirements."));
  }
  const ScenarioResults& best = study.scenarios.at(*optimum.best);
  Html text = goal + tag("strong", "choose " + candidate_name(study, *optimum.best));
  text += best.objective ? fmt::format(", which gives {}.", summary_of(*best.objective)) : ".";
  if (optimum.status == Optimum::Status::Tied) text += " A rival cannot be told apart from it.";
  if (optimum.status == Optimum::Status::Unproven) {
    text += " It is not shown to meet the requirements, nor is any other.";
  }
  bool is_clear = optimum.status == Optimum::Status::Found;
  for (const Place& place : optimum.places) {
    if (place.edge == Place::Edge::None) continue;
    is_clear = false;
    text += fmt::format(" A wider range of {} may hold a better value.", place.name);
  }
  return tag(is_clear ? "p.banner" : "p.banner undecided", text);
}

Html optimum_part(const StudyResults& study) {
  const Optimum& optimum = *study.optimum;
  Html html = tag("h3", "The choice") + choice_sentence(study) + places_table(optimum) +
              rivals_table(study);
  std::string effort =
      fmt::format("Tried: {}.", joined({counted(optimum.candidates, "candidate"),
                                        optimum.runs > 0 ? counted(optimum.runs, "run") : ""}));
  if (optimum.best && study.scenarios[*optimum.best].objective) {
    Result bound = *study.scenarios[*optimum.best].objective;
    bound.points = {optimum.value};
    effort += fmt::format(" With the error of the search, the optimum is {}.", summary_of(bound));
  }
  html += remark(effort);
  for (const std::string& note : optimum.notes) html += remark("Note: " + note);
  if (!optimum.front || optimum.front->points.size() < 2 || !study.scenarios.front().objective) {
    return html;
  }
  const ScanCharts charts(study);
  return html + charts.profile() + charts.front();
}

}  // namespace ftm::driver::report
