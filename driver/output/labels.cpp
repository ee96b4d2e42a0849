#include "driver/output/labels.h"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "driver/output/numbers.h"

namespace ftm::driver {

Labels::Labels(const StudyResults& study) : values(study.scenarios.size()) {
  heading =
      study.name.empty() ? study.subject : fmt::format("study {} of {}", study.name, study.subject);
  if (study.scenarios.empty()) return;
  const auto add_key = [&](const std::string& key, const std::vector<std::string>& texts) {
    if (std::ranges::adjacent_find(texts, std::not_equal_to()) == texts.end()) return false;
    keys.push_back(key);
    for (std::size_t i = 0; i < texts.size(); ++i) values[i].push_back(texts[i]);
    return true;
  };

  std::vector<std::string> texts(study.scenarios.size());
  std::ranges::transform(study.scenarios, texts.begin(), [](const ScenarioResults& scenario) {
    return scenario.policy.empty() ? "none" : scenario.policy;
  });
  const ScenarioResults& first = study.scenarios.front();
  if (!add_key("policy", texts) && !first.policy.empty()) heading += " under " + first.policy;

  const std::vector<Place> places = study.optimum ? study.optimum->places : std::vector<Place>{};
  for (std::size_t i = 0; i < first.parameters.size(); ++i) {
    std::vector<double> numbers(texts.size());
    std::ranges::transform(study.scenarios, numbers.begin(), [&](const ScenarioResults& scenario) {
      return scenario.parameters.at(i).value;
    });
    const ir::Parameter& parameter = first.parameters[i];
    const auto place = std::ranges::find(places, parameter.name, &Place::name);
    const bool is_searched = place != places.end();
    const Unit unit = round_unit(parameter.dimension, is_searched ? place->range : numbers);
    std::ranges::transform(numbers, texts.begin(), [&](double value) {
      return is_searched ? unit.show(Bounded::exactly(value), false) : unit.show(value);
    });
    if (!add_key(parameter.name, texts))
      heading += fmt::format(", {} = {}", parameter.name, texts[0]);
  }
}

std::string Labels::of(std::size_t scenario) const { return joined(values[scenario]); }

std::string provenance(const Result& result) {
  return joined({result.engine, result.runs ? counted(*result.runs, "run") : "",
                 result.imprecise ? "imprecise" : "", result.partial ? "partial" : ""});
}

Unit common_unit(std::span<const Result* const> results) {
  std::vector<double> values;
  for (const Result* result : results) {
    for (const Bounded& point : result->points) values.push_back(point.value);
  }
  return handy_unit(results.front()->dimension, values);
}

std::string joined(const std::vector<std::string>& texts, std::string_view separator) {
  std::string out;
  for (const std::string& text : texts) {
    if (!out.empty() && !text.empty()) out += separator;
    out += text;
  }
  return out;
}

}  // namespace ftm::driver
