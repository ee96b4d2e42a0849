#include <algorithm>

#include <fmt/core.h>

#include "driver/output/formats.h"
#include "driver/output/numbers.h"
#include "driver/report/chart.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

std::string candidate_name(const std::string& policy, const std::vector<ir::Parameter>& values) {
  std::vector<std::string> parts{policy.empty() ? "" : "policy " + policy};
  for (const ir::Parameter& parameter : values) {
    const Unit unit = round_unit(parameter.dimension, {&parameter.value, 1});
    parts.push_back(fmt::format("{} = {}", parameter.name,
                                unit.show(Bounded::exactly(parameter.value), false)));
  }
  const std::string name = joined(parts);
  return name.empty() ? "the only candidate" : name;
}

std::string candidate_name(const ScenarioResults& scenario) {
  return candidate_name(scenario.policy, scenario.parameters);
}

Html places_table(const Optimum& optimum) {
  HtmlTable table({"Parameter", "Chosen", "The best value lies within", ""});
  for (const Place& place : optimum.places) {
    const Unit unit = round_unit(place.dimension, {&place.value.value, 1});
    const auto shown = [&](double value) { return unit.show(Bounded::exactly(value), false); };
    table.add({place.name, number_cell(shown(place.value.value)),
               fmt::format("{} to {}", shown(place.value.low), shown(place.value.high)),
               place.edge == Place::Edge::None
                   ? ""
                   : "at an end of its range, so a better value may lie beyond"});
  }
  return table.html();
}

Html rivals_table(const StudyResults& study) {
  HtmlTable table({"Closest rivals", "Difference from the choice", "Finding", "Engine"});
  for (const Rival& rival : study.optimum->rivals) {
    table.add({candidate_name(study.scenarios.at(rival.scenario)),
               number_cell(summary_of(rival.difference)),
               rival.told_apart ? "worse" : "not told apart", faint(provenance(rival.difference))});
  }
  return table.html();
}

Html front_figure(const StudyResults& study) {
  const Optimum& optimum = *study.optimum;
  const Front& front = *optimum.front;
  const std::optional<Result>& objective = study.scenarios.front().objective;
  if (!objective) return {};
  std::vector<double> others;
  std::vector<double> objectives;
  for (const FrontPoint& point : front.points) {
    others.push_back(point.other.value);
    objectives.push_back(point.objective.value);
  }
  Chart chart{"Front of " + optimum.objective,
              {front.other, handy_unit(front.dimension, others)},
              {optimum.objective, handy_unit(objective->dimension, objectives)},
              {},
              "On the front, no other candidate is better on both counts."};
  const bool sampled = optimum.runs > 0;
  Series chosen{"the choice", Series::Style::Star, sampled, {}, 1};
  Series efficient{"front", Series::Style::Joined, sampled, {}, 0};
  Series beaten{"others", Series::Style::Dots, sampled, {}, 4};
  Series barred{"fail a requirement", Series::Style::Rings, sampled, {}, 6};
  const std::string best = optimum.best ? candidate_name(study.scenarios[*optimum.best]) : "";
  for (const FrontPoint& point : front.points) {
    const std::string name = candidate_name(point.policy, point.parameters);
    const ChartPoint shown{
        point.other, point.objective,
        fmt::format("{}\n{}: {}", name, front.other, chart.x.unit.show(point.other, sampled))};
    Series& home = point.efficient ? efficient : beaten;
    (point.feasible == Verdict::Fails ? barred : home).points.push_back(shown);
    if (name == best) chosen.points = {shown};
  }
  chart.series = {chosen, efficient, beaten, barred};
  return figure_of(std::move(chart));
}

}  // namespace

Html choice_sentence(const StudyResults& study) {
  const Optimum& optimum = *study.optimum;
  const Html goal =
      fmt::format("{}: to {} ", study.name, optimum.maximize ? "maximize" : "minimize") +
      tag("code", optimum.objective) + ", ";
  if (!optimum.best) {
    return tag("p.banner fails", goal + tag("strong", "no candidate meets the requirements."));
  }
  const ScenarioResults& best = study.scenarios.at(*optimum.best);
  Html text = goal + tag("strong", "choose " + candidate_name(best));
  text += best.objective ? fmt::format(", which gives {}.", summary_of(*best.objective)) : ".";
  if (optimum.status == Optimum::Status::Tied) text += " A rival cannot be told apart from it.";
  if (optimum.status == Optimum::Status::Unproven) {
    text += " It is not shown to meet the requirements, nor is any other.";
  }
  return tag(optimum.status == Optimum::Status::Found ? "p.banner" : "p.banner undecided", text);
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
  return optimum.front ? html + front_figure(study) : html;
}

}  // namespace ftm::driver::report
