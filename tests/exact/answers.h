#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "backends/exact/solver.h"
#include "backends/markov/solver.h"
#include "tests/support/models.h"
#include "tests/support/near.h"

namespace ftm::tests {

inline exact::ModuleSolver by_markov(ir::Model module) {
  const std::shared_ptr<markov::Solver> solver = markov::make_solver(std::move(module));
  return [solver](ir::QuestionId question, std::span<const double> times) {
    return solver->solve_at(question, times);
  };
}

inline std::string component(const std::string& members) {
  return "component C {\n" + members + "\n}\n";
}

inline backends::Solution solution_in(backends::Outcome outcome) {
  if (const auto* refusal = std::get_if<backends::Refusal>(&outcome)) FAIL(refusal->reason);
  return std::get<backends::Solution>(std::move(outcome));
}

inline backends::Outcome outcome_of(const std::string& text, const std::string& measure,
                                    const exact::Delegate& delegate = {}) {
  return exact::make_solver(scenario_of(text, {measure}).model, {}, delegate)->solve(0);
}

/// The answer for one component with these members.
inline backends::Solution answer(const std::string& members, const std::string& measure) {
  return solution_in(outcome_of(component(members), measure));
}

/// The truth lies within the stated error, and that error is small.
inline void check_point(const backends::Solution& solution, std::size_t point, double truth,
                        double tolerance = 1e-11) {
  const double value = solution.values.at(point);
  CAPTURE(value);
  CAPTURE(truth);
  if (std::isinf(truth)) {
    CHECK(value == truth);
    return;
  }
  // The closed forms of the tests are rounded too.
  CHECK(std::abs(value - truth) <= solution.errors[point] + 2e-14 * truth);
  CHECK(solution.errors[point] <= tolerance * truth);
}

inline void check_answer(const std::string& members, const std::string& measure, double truth,
                         double tolerance = 1e-11) {
  INFO(members, "\n", measure);
  check_point(answer(members, measure), 0, truth, tolerance);
}

/// It is refused with these words, and the place is on the line that starts with `line`.
inline void check_refusal(const std::string& members, const std::string& measure,
                          const std::string& words, const std::string& line,
                          const exact::Delegate& delegate = {}) {
  INFO(members, "\n", measure);
  const std::string text = component(members);
  const backends::Outcome outcome = outcome_of(text, measure, delegate);
  const auto* refusal = std::get_if<backends::Refusal>(&outcome);
  REQUIRE(refusal != nullptr);
  CHECK_MESSAGE(refusal->reason.find(words) != std::string::npos, refusal->reason);
  REQUIRE(refusal->span.known());
  if (line.empty()) return;
  const std::size_t start = text.find_last_of("\n;", refusal->span.begin);
  CHECK(text.substr(text.find_first_not_of("\n; ", start), line.size()) == line);
}

inline double cell(const backends::Solution& table, const std::string& row,
                   const std::string& column, std::size_t point = 0) {
  const auto found = std::ranges::find(table.rows, row, &backends::Row::name);
  REQUIRE_MESSAGE(found != table.rows.end(), row);
  return found->cells.at(std::ranges::find(table.columns, column) - table.columns.begin())
      .at(point);
}

}  // namespace ftm::tests
