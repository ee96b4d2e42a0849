#include "driver/plan/cross_check.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "driver/output/units.h"
#include "driver/plan/planner.h"
#include "ir/error.h"

namespace ftm::driver {
namespace {

constexpr double false_alarm_chance = 1e-5;
/// A simulated total in which nothing is random still carries the rounding of its sums.
constexpr double relative_rounding = 1e-12;

/// The factor from a 95% interval to one that all of so many comparisons stay within, by
/// Bonferroni's inequality and Chernoff's bound on the normal tail.
double widening(std::size_t comparisons) {
  return std::sqrt(2 * std::log(2 * static_cast<double>(comparisons) / false_alarm_chance)) / 1.96;
}

Bounded widened(const Bounded& number, double factor) {
  if (!std::isfinite(number.value)) return number;
  const double rounding = relative_rounding * std::abs(number.value);
  return {number.value, number.value - factor * (number.value - number.low) - rounding,
          number.value + factor * (number.high - number.value) + rounding};
}

class Comparison {
 public:
  Comparison(const Result& a, const Result& b, double factor) : a_(a), b_(b), factor_(factor) {}

  std::string disagreement() const {
    std::string found = among(a_.points, b_.points, "");
    if (!a_.table || !b_.table) return found;
    std::map<std::string_view, const TableRow*> others;
    for (const TableRow& row : b_.table->rows) others[row.name] = &row;
    for (const TableRow& row : a_.table->rows) {
      const auto other = others.find(row.name);
      if (!found.empty() || other == others.end()) continue;
      found = among(row.cells.front(), other->second->cells.front(), " for " + row.name);
    }
    return found;
  }

 private:
  std::string among(const std::vector<Bounded>& as, const std::vector<Bounded>& bs,
                    std::string where) const {
    for (std::size_t i = 0; i < as.size(); ++i) {
      const Bounded a = widened(as[i], a_.runs ? factor_ : 1);
      const Bounded b = widened(bs[i], b_.runs ? factor_ : 1);
      if (!(a.low > b.high || b.low > a.high)) continue;
      if (a_.axis) {
        where += " at " + round_unit(a_.axis->dimension, a_.axis->points).show(a_.axis->points[i]);
      }
      const Unit unit{base_unit(a_.dimension)};
      return fmt::format("{} gives {} and {} gives {}{}", a_.engine, unit.show(a.value), b_.engine,
                         unit.show(b.value), where);
    }
    return "";
  }

  const Result& a_;
  const Result& b_;
  double factor_;
};

/// Adds the planner's results to the checks, which are the measures and then the requirements.
/// Returns the number of runs, if there were any.
std::optional<std::uint64_t> collect(const ir::Scenario& scenario, const Planner& planner,
                                     std::vector<CrossCheck>& checks) {
  if (planner.interrupted()) throw backends::Interrupted();
  std::optional<std::uint64_t> runs;
  const std::size_t measures = scenario.measures.size();
  for (std::size_t i = 0; i < checks.size(); ++i) {
    std::optional<Result> result;
    if (i < measures) {
      result = planner.measure(i);
    } else if (const std::optional<Judgement> judgement = planner.requirement(i - measures)) {
      result = judgement->value;
    }
    std::vector<Result>& results = checks[i].results;
    // A constant comes from `exact` whichever engine is asked.
    if (!result || std::ranges::count(results, result->engine, &Result::engine) > 0) continue;
    if (result->runs) runs = result->runs;
    results.push_back(std::move(*result));
  }
  return runs;
}

}  // namespace

std::string find_disagreement(const std::vector<Result>& results) {
  if (results.size() < 2) return "";
  const Result& first = results.front();
  const std::size_t rows = first.table ? first.table->rows.size() : 0;
  const std::size_t pairs = results.size() * (results.size() - 1) / 2;
  const double factor = widening(pairs * first.points.size() * (1 + rows));
  for (std::size_t a = 0; a < results.size(); ++a) {
    for (std::size_t b = a + 1; b < results.size(); ++b) {
      std::string found = Comparison(results[a], results[b], factor).disagreement();
      if (!found.empty()) return found;
    }
  }
  return "";
}

std::vector<CrossCheck> cross_check(const ir::Scenario& scenario, const RunOptions& options,
                                    ScenarioSolvers& solvers) {
  std::vector<CrossCheck> checks;
  checks.reserve(scenario.measures.size() + scenario.requirements.size());
  for (const ir::Measure& measure : scenario.measures) checks.push_back({measure.name});
  for (const ir::Requirement& requirement : scenario.requirements) {
    checks.push_back({requirement.text});
  }

  for (const Method method : {Method::Modular, Method::Markov, Method::Stpn, Method::Bayes}) {
    Planner planner(scenario, options, solvers);
    planner.answer_by(method);
    collect(scenario, planner, checks);
  }
  RunOptions forced = options;
  for (const Engine engine : {Engine::Jit, Engine::Sim}) {
    forced.engine = engine;
    Planner planner(scenario, forced, solvers);
    try {
      planner.answer();
    } catch (const ir::ModelError& error) {
      if (!defeats_simulation(error)) throw;
      break;
    }
    const std::optional<std::uint64_t> runs = collect(scenario, planner, checks);
    // With one seed the interpreter would only repeat these runs, and it is far slower.
    ++forced.seed;
    if (!options.runs && runs)
      forced.runs = std::max(*runs / 10, std::min<std::uint64_t>(*runs, 10'000));
  }
  for (CrossCheck& check : checks) check.disagreement = find_disagreement(check.results);
  return checks;
}

}  // namespace ftm::driver
