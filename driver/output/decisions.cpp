#include "driver/output/decisions.h"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/core.h>

#include "driver/output/blocks.h"
#include "driver/output/grid.h"
#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_front_lines = 12;

std::string captioned(const std::string& title, const std::string& aside, const Grid& grid,
                      bool colour) {
  return fmt::format("\n  {}{}\n{}", styled(title, Style::Bold, colour),
                     styled(aside.empty() ? "" : " (" + aside + ")", Style::Dim, colour),
                     grid.render(colour));
}

std::string with_plus(const Unit& unit, const Bounded& number, bool sampled) {
  const std::string text = unit.show(number, sampled);
  return number.value > 0 ? "+" + text : text;
}

Unit unit_of(const Result& result) { return common_unit(std::array{&result}); }

std::string edge_text(const Place& place) {
  const bool is_low = place.edge == Place::Edge::Low;
  const bool is_there = place.value.value == (is_low ? place.value.low : place.value.high);
  return fmt::format("{} the {} end of its range; a wider range may hold a better value",
                     is_there ? "at" : "perhaps at", is_low ? "lower" : "upper");
}

class OptimumPrinter {
 public:
  OptimumPrinter(const StudyResults& study, bool colour)
      : study_(study), optimum_(*study.optimum), labels_(study), colour_(colour) {}

  std::string print() const {
    const std::string title = (optimum_.maximize ? "maximize " : "minimize ") + optimum_.objective;
    const std::string effort = joined({counted(optimum_.candidates, "candidate"),
                                       optimum_.runs > 0 ? counted(optimum_.runs, "run") : ""});
    Grid grid;
    if (optimum_.best) {
      add_best(grid);
    } else {
      grid.add({{"no candidate meets all the requirements", Style::Bad}});
    }
    return captioned(title, effort, grid, colour_) + rivals() + front();
  }

 private:
  void add_best(Grid& grid) const {
    const ScenarioResults& best = study_.scenarios[*optimum_.best];
    const Result& value = *best.objective;
    if (!best.policy.empty()) grid.add({"policy", {best.policy, Style::Good}});
    for (const ir::Parameter& parameter : best.parameters) {
      const auto place = std::ranges::find(optimum_.places, parameter.name, &Place::name);
      if (place != optimum_.places.end()) {
        const Unit unit = round_unit(place->dimension, place->range);
        grid.add({parameter.name,
                  {place_text(unit, place->value), Style::Good},
                  {place->edge == Place::Edge::None ? "" : edge_text(*place), Style::Doubtful}});
      } else if (const auto key = std::ranges::find(labels_.keys, parameter.name);
                 key != labels_.keys.end()) {
        const std::size_t column = key - labels_.keys.begin();
        grid.add({parameter.name, {labels_.values[*optimum_.best][column], Style::Good}});
      }
    }
    const bool sampled = value.runs.has_value();
    grid.add({optimum_.maximize ? "maximum" : "minimum",
              unit_of(value).show(optimum_.value, sampled),
              {provenance(value) + (sampled ? ", all fresh" : ""), Style::Dim}});
    if (optimum_.status == Optimum::Status::Unproven) {
      grid.add({"", {"not shown to meet the requirements", Style::Bad}});
    }
  }

  /// The value with enough digits to be typed in, as it may lie just within a bound.
  static std::string place_text(const Unit& unit, const Bounded& place) {
    const auto number = [&](double value) { return plain_number(value / unit.size); };
    return fmt::format("{} [{}, {}]", unit.show(Bounded::exactly(place.value), false),
                       number(place.low), number(place.high));
  }

  std::string rivals() const {
    if (optimum_.rivals.empty()) return "";
    const Unit unit = unit_of(*study_.scenarios[*optimum_.best].objective);
    Grid grid;
    for (const Rival& rival : optimum_.rivals) {
      const Result& difference = rival.difference;
      const bool is_doubtful = verdict_on(study_.scenarios[rival.scenario]) != Verdict::Holds;
      const char* const doubt =
          is_doubtful ? "may be better, if it meets the requirements" : "cannot be told apart";
      grid.add({labels_.of(rival.scenario),
                with_plus(unit, difference.points.front(), difference.runs.has_value()),
                rival.told_apart ? Grid::Cell("worse") : Grid::Cell(doubt, Style::Doubtful)});
    }
    return captioned("next best, by " + joined(labels_.keys), "", grid, colour_);
  }

  bool is_best(const FrontPoint& point) const {
    if (!optimum_.best) return false;
    const ScenarioResults& best = study_.scenarios[*optimum_.best];
    return point.policy == best.policy &&
           std::ranges::equal(point.parameters, best.parameters, {}, &ir::Parameter::value,
                              &ir::Parameter::value);
  }

  /// The efficient points: all, or the best, the ends and some at even steps between.
  std::vector<const FrontPoint*> front_points(std::size_t& efficient) const {
    std::vector<const FrontPoint*> all;
    for (const FrontPoint& point : optimum_.front->points) {
      if (point.efficient) all.push_back(&point);
    }
    efficient = all.size();
    if (all.size() <= most_front_lines) return all;
    std::vector<const FrontPoint*> some;
    for (std::size_t i = 0, next = 0; i < all.size(); ++i) {
      const bool is_due = i == next * (all.size() - 1) / (most_front_lines - 1);
      next += is_due ? 1 : 0;
      if (is_due || is_best(*all[i])) some.push_back(all[i]);
    }
    return some;
  }

  std::string front() const {
    if (!optimum_.front) return "";
    std::size_t efficient = 0;
    const std::vector<const FrontPoint*> points = front_points(efficient);
    if (points.size() < 2) return "";
    StudyResults shown{.optimum = Optimum{.places = optimum_.places}};
    std::array<std::vector<double>, 2> values;
    for (const FrontPoint* point : points) {
      shown.scenarios.push_back({point->policy, point->parameters});
      values[0].push_back(point->objective.value);
      values[1].push_back(point->other.value);
    }
    const Labels labels(shown);
    const Unit unit = handy_unit(study_.scenarios.front().objective->dimension, values[0]);
    const Unit other = handy_unit(optimum_.front->dimension, values[1]);
    Grid grid;
    Grid::Line header(labels.keys.begin(), labels.keys.end());
    header.insert(header.end(), {optimum_.objective, optimum_.front->other});
    grid.add_header(header);
    for (std::size_t i = 0; i < points.size(); ++i) {
      Grid::Line line(labels.values[i].begin(), labels.values[i].end());
      line.emplace_back(unit.show(points[i]->objective, false));
      line.emplace_back(other.show(points[i]->other, false));
      if (points[i]->feasible == Verdict::Fails) line.emplace_back("ruled out", Style::Dim);
      if (is_best(*points[i])) line.emplace_back("best", Style::Good);
      grid.add(std::move(line));
    }
    const std::string rest =
        fmt::format("{} of {}; --format csv lists all", points.size(), counted(efficient, "point"));
    return captioned(
        fmt::format("front of {} against {}", optimum_.objective, optimum_.front->other),
        points.size() < efficient ? rest : "", grid, colour_);
  }

  const StudyResults& study_;
  const Optimum& optimum_;
  Labels labels_;
  bool colour_;
};

}  // namespace

std::string render_differences(const StudyResults& study, bool colour) {
  const Labels labels(study);
  std::string title;
  std::vector<std::string> names;
  std::map<std::string, std::vector<Labelled>> by_name;
  for (std::size_t i = 0; i < study.scenarios.size(); ++i) {
    for (const Result& result : study.scenarios[i].differences) {
      title = "difference from " + study.scenarios[i].baseline.value_or("");
      if (!by_name.contains(result.name)) names.push_back(result.name);
      by_name[result.name].push_back({labels.of(i), &result});
    }
  }
  std::string curves;
  Grid grid;
  for (const std::string& name : names) {
    const std::vector<Labelled>& results = by_name[name];
    if (results.front().result->axis) {
      curves += render_block(joined({name, title}), results, colour);
      continue;
    }
    for (const auto& [label, result] : results) {
      const Bounded& point = result->points.front();
      const bool is_unclear = point.low < 0 && point.high > 0 && result->runs;
      grid.add({name,
                label,
                with_plus(unit_of(*result), point, result->runs.has_value()),
                {is_unclear ? "cannot be told apart" : "", Style::Doubtful}});
    }
  }
  return (grid.render(false).empty() ? "" : captioned(title, "", grid, colour)) + curves;
}

std::string render_optimum(const StudyResults& study, bool colour) {
  return study.optimum ? OptimumPrinter(study, colour).print() : "";
}

std::string_view name_of(Optimum::Status status) {
  constexpr std::array<std::string_view, 4> names{"found", "tied", "unproven", "infeasible"};
  return names[static_cast<std::size_t>(status)];
}

Verdict verdict_on(const ScenarioResults& scenario) {
  Verdict verdict = Verdict::Holds;
  for (const Judgement& judgement : scenario.requirements) {
    if (judgement.verdict != Verdict::Holds && verdict != Verdict::Fails) {
      verdict = judgement.verdict;
    }
  }
  return verdict;
}

const Result* own_objective(const ScenarioResults& scenario) {
  const std::optional<Result>& objective = scenario.objective;
  const bool is_own =
      objective && std::ranges::count(scenario.measures, objective->name, &Result::name) == 0;
  return is_own ? &*objective : nullptr;
}

}  // namespace ftm::driver
