#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <doctest/doctest.h>

#include "backends/export/export.h"
#include "backends/markov/solver.h"
#include "tests/support/models.h"

namespace ftm::tests {

inline ir::Model sample_model(const std::string& type, std::vector<std::string> measures) {
  return scenario_of_file("tests/export/models.ftm", {.measures = std::move(measures), .of = type})
      .model;
}

/// Throws the reason if the format refuses.
inline std::string exported(std::string_view format, const ir::Model& model) {
  auto outcome = exports::export_model(format, model);
  if (const auto* refusal = std::get_if<backends::Refusal>(&outcome))
    throw std::runtime_error(refusal->reason);
  return std::get<std::string>(std::move(outcome));
}

/// By the Markov engine, in the order of an export's properties, without the rows of `causes`.
inline std::vector<double> solved_values(const ir::Model& model) {
  const auto solver = markov::make_solver(model);
  std::vector<double> values;
  for (ir::QuestionId id = 0; id < model.questions.size(); ++id) {
    const auto solution = std::get<backends::Solution>(solver->solve(id));
    values.insert(values.end(), solution.values.begin(), solution.values.end());
  }
  return values;
}

}  // namespace ftm::tests
