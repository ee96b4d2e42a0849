#pragma once

#include <cmath>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <doctest/doctest.h>

#include "backends/markov/solver.h"
#include "tests/support/models.h"

namespace ftm::tests {

using Disabled = std::set<std::string, std::less<>>;

struct MarkovAnswer {
  backends::Outcome outcome;
  markov::Statistics statistics;

  /// Throws with the reason if the question was refused.
  const backends::Solution& solution() const {
    if (const auto* refusal = std::get_if<backends::Refusal>(&outcome)) {
      throw std::runtime_error("refused: " + refusal->reason);
    }
    return std::get<backends::Solution>(outcome);
  }
  double value() const { return solution().values.at(0); }
  const backends::Refusal& refusal() const { return std::get<backends::Refusal>(outcome); }
};

/// `members` is the body of a component, unless it declares components itself.
inline std::string model_text(const std::string& members) {
  return members.starts_with("component") ? members : "component System {\n" + members + "\n}\n";
}

inline MarkovAnswer ask_markov(const std::string& members, const std::string& measure,
                               Disabled disabled = {}, const markov::Budget& budget = {}) {
  const auto solver = markov::make_solver(scenario_of(model_text(members), {measure}).model,
                                          {.pipeline = {std::move(disabled)}}, budget);
  backends::Outcome outcome = solver->solve(0);
  return {std::move(outcome), solver->statistics()};
}

/// All reductions on, each off, and all off.
inline std::vector<Disabled> reduction_settings() {
  std::vector<Disabled> settings(2);
  for (const ir::PassInfo& reduction : markov::reductions()) {
    settings[1].emplace(reduction.name);
    settings.push_back({std::string(reduction.name)});
  }
  return settings;
}

/// The truth lies within the stated error, and that error is small. `truth` may be off by a few
/// roundings itself.
inline void check_bounded(double value, double error, double truth, double accuracy = 1e-9) {
  CAPTURE(value);
  CAPTURE(error);
  CAPTURE(truth);
  if (std::isinf(truth)) {
    CHECK(value == truth);
    return;
  }
  CHECK(std::abs(value - truth) <= error + 2e-14 * std::abs(truth));
  CHECK(error <= accuracy * std::abs(truth) + 1e-280);
}

}  // namespace ftm::tests
