#include <algorithm>
#include <set>

#include "driver/report/chart.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

constexpr std::size_t most_scenario_bars = 30;

/// The parameter with the most values, if they are enough for a line.
std::optional<std::size_t> swept_parameter(const StudyResults& study) {
  if (study.optimum && !study.optimum->places.empty()) return {};
  std::optional<std::size_t> swept;
  std::size_t most = 3;
  for (std::size_t i = 0; i < study.scenarios.front().parameters.size(); ++i) {
    std::set<double> values;
    for (const ScenarioResults& one : study.scenarios) values.insert(one.parameters.at(i).value);
    if (values.size() < most) continue;
    swept = i;
    most = values.size();
  }
  return swept;
}

/// A line along the parameter for each choice of the other keys.
Chart sweep_chart(const StudyResults& study, const Labels& labels, const Family& family,
                  std::size_t swept) {
  const ir::Parameter& parameter = study.scenarios.front().parameters[swept];
  Labels others = labels;
  const auto key = std::ranges::find(labels.keys, parameter.name) - labels.keys.begin();
  others.keys.erase(others.keys.begin() + key);
  for (std::vector<std::string>& values : others.values) values.erase(values.begin() + key);

  Chart chart;
  std::vector<double> places;
  for (std::size_t i = 0; i < family.results.size() && chart.series.size() <= most_series; ++i) {
    const Result& result = *family.results[i].result;
    const std::string name = scenario_name(others, family.scenarios[i]);
    auto series = std::ranges::find(chart.series, name, &Series::name);
    if (series == chart.series.end()) {
      series = chart.series.insert(series, {name, Series::Style::Joined, has_interval(result)});
    }
    places.push_back(study.scenarios[family.scenarios[i]].parameters[swept].value);
    series->points.push_back({Bounded::exactly(places.back()), result.points.front()});
  }
  const auto [least, most] = std::ranges::minmax(places);
  chart.x = {parameter.name, round_unit(parameter.dimension, places),
             least > 0 && most >= 100 * least};
  return chart;
}

Chart scenario_bars(const Labels& labels, const Family& family) {
  Series bars{.style = Series::Style::Bars};
  for (const auto& [label, result] : family.results) {
    bars.sampled = bars.sampled || has_interval(*result);
    bars.points.push_back({{}, result->points.front(), label});
  }
  return {.x = {joined(labels.keys)}, .series = {bars}};
}

}  // namespace

Html comparison_figure(const StudyResults& study, const Labels& labels, const Family& family) {
  if (family.results.size() < 2 || labels.keys.empty()) return {};
  Chart chart;
  if (const auto swept = swept_parameter(study)) {
    const std::string& name = study.scenarios.front().parameters[*swept].name;
    if (std::ranges::count(labels.keys, name) > 0) {
      chart = sweep_chart(study, labels, family, *swept);
    }
  }
  if (chart.series.empty() || chart.series.size() > most_series) {
    if (family.results.size() > most_scenario_bars) return {};
    chart = scenario_bars(labels, family);
  }
  chart.title = family.name + " by " + joined(labels.keys);
  chart.y = {family.name, family.unit()};
  chart.caption = bounds_caption(family.results, "Whiskers");
  return figure_of(std::move(chart));
}

}  // namespace ftm::driver::report
