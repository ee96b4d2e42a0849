// What is needed to repeat a run.
#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "driver/output/numbers.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

std::string shell_word(const std::string& word) {
  constexpr std::string_view safe =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:%@";
  if (!word.empty() && word.find_first_not_of(safe) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

/// How one measure or requirement was found, over all scenarios.
struct Method {
  std::string name;
  std::set<std::string> engines;
  ir::Dimension dimension;
  std::uint64_t most_runs = 0;
  bool is_interval = false;
  double largest_error = 0;
  double largest_value = 0;

  void add(const Result& result) {
    engines.insert(result.engine);
    is_interval = is_interval || has_interval(result);
    dimension = result.dimension;
    most_runs = std::max(most_runs, result.runs.value_or(0));
    for (const Bounded& point : result.points) {
      largest_error = std::fmax(largest_error, point.error());
      if (std::isfinite(point.value))
        largest_value = std::max(largest_value, std::abs(point.value));
    }
  }

  std::string error_text() const {
    const Unit unit = handy_unit(dimension, {&largest_value, 1});
    if (std::isinf(largest_error)) return "unbounded";
    return joined({plain_number(largest_error / unit.size, 2), unit.symbol}, " ");
  }
};

std::vector<Method> methods_of(const StudyResults& study) {
  std::vector<Method> methods;
  const auto add = [&](const std::string& name, const Result& result) {
    auto method = std::ranges::find(methods, name, &Method::name);
    if (method == methods.end()) method = methods.insert(method, {name});
    method->add(result);
  };
  for (const ScenarioResults& scenario : study.scenarios) {
    if (scenario.objective) add(scenario.objective->name, *scenario.objective);
    for (const Result& result : scenario.measures) add(result.name, result);
    for (const Judgement& judged : scenario.requirements) add(judged.text, judged.value);
  }
  return methods;
}

}  // namespace

Html record_section(std::span<const StudyResults> studies, const Setting& setting) {
  bool has_intervals = false;
  HtmlTable methods({"Study", "Result", "Engine", "Most runs", "Largest error"});
  for (const StudyResults& study : studies) {
    for (const Method& method : methods_of(study)) {
      has_intervals = has_intervals || method.is_interval;
      methods.add({study.name.empty() ? "-" : study.name, method.name,
                   joined({method.engines.begin(), method.engines.end()}),
                   number_cell(method.most_runs > 0 ? counted(method.most_runs, "run") : "-"),
                   number_cell(method.error_text())});
    }
  }
  std::string command = "ftm run";
  for (const std::string& word : setting.command) command += " " + shell_word(word);
  HtmlTable facts({});
  facts.add({"Version", setting.version});
  facts.add({"Command", tag("code", command)});
  facts.add({"Seed", std::to_string(setting.seed)});

  HtmlTable files({"File", "SHA-256"});
  for (const auto& [path, sha256] : setting.files) files.add({path, tag("code.hash", sha256)});
  return facts.html() + files.html() + methods.html() +
         remark(
             has_intervals
                 ? "The error of a simulated or fitted result is the distance to the farther end "
                   "of its 95% confidence interval. One seed gives the same digits on any "
                   "number of threads."
                 : "");
}

}  // namespace ftm::driver::report
