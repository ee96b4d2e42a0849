// Names and phrases that several parts of the page share.
#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "driver/output/formats.h"
#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

/// The function, if the expression is just one call of it.
std::string_view callee_of(std::string_view expression) {
  const std::size_t open = expression.find_first_not_of("abcdefghijklmnopqrstuvwxyz_");
  if (open == std::string_view::npos || expression[open] != '(') return {};
  int depth = 0;
  for (std::size_t at = open; at < expression.size(); ++at) {
    depth += (expression[at] == '(' ? 1 : 0) - (expression[at] == ')' ? 1 : 0);
    if (depth == 0) {
      const std::string_view rest = expression.substr(at + 1);
      const bool is_qualified = rest.starts_with(" given (") && rest.ends_with(')');
      return rest.empty() || is_qualified ? expression.substr(0, open) : "";
    }
  }
  return {};
}

bool has_visible_bounds(const Result& result) {
  return std::ranges::any_of(result.points, [](const Bounded& point) {
    return point.error() > 1e-4 * std::abs(point.value) && point.error() > 1e-9;
  });
}

}  // namespace

std::string Family::quantity() const {
  const std::string_view callee =
      callee_of(description.definition.empty() ? name : description.definition);
  if (callee == "causes" || callee == "failures") return "expected failures";
  for (const std::string_view plain : {"reliability", "unreliability", "availability",
                                       "unavailability", "cost", "density", "mttf"}) {
    if (callee == plain) return std::string(callee);
  }
  return name;
}

std::string Family::variable() const {
  const std::string& call = description.definition.empty() ? name : description.definition;
  if (callee_of(call) != "density") return "";
  const std::size_t first = call.find('(') + 1;
  return call.substr(first, call.find_first_of(",)", first) - first);
}

Unit Family::unit() const {
  std::vector<const Result*> all(results.size());
  std::ranges::transform(results, all.begin(), &Labelled::result);
  return common_unit(all);
}

std::string summary_of(const Result& result) {
  const Result* const alone[] = {&result};
  const Unit unit = common_unit(alone);
  const bool sampled = has_interval(result);
  if (result.points.size() == 1) return unit.show(result.points.front(), sampled);
  const auto [least, most] = std::ranges::minmax(result.points, {}, &Bounded::value);
  return fmt::format("from {} to {}", unit.show(least, sampled), unit.show(most, sampled));
}

std::string scenario_name(const Labels& labels, std::size_t scenario) {
  std::vector<std::string> settings(labels.keys.size());
  for (std::size_t key = 0; key < settings.size(); ++key) {
    settings[key] = fmt::format("{} = {}", labels.keys[key], labels.values[scenario][key]);
  }
  return joined(settings);
}

std::string bounds_caption(std::span<const Labelled> results, std::string_view marks) {
  bool sampled = false;
  bool bounded = false;
  for (const Labelled& item : results) {
    if (has_visible_bounds(*item.result)) (has_interval(*item.result) ? sampled : bounded) = true;
  }
  if (!sampled && !bounded) return "";
  return fmt::format(
      "{} are {}.", marks,
      joined({sampled ? "95% confidence intervals" : "", bounded ? "bounds on the error" : ""},
             " if simulated or fitted, or else "));
}

Html verdict_badge(Verdict verdict) {
  return tag(fmt::format("span.badge {}", name_of(verdict)), name_of(verdict));
}

}  // namespace ftm::driver::report
