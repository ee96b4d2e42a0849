#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "frontend/program.h"
#include "frontend/source/render.h"

// From .ftm text to IR, for the tests of later layers. Link ftm_frontend.
namespace ftm::tests {

/// The first scenario of the request. Throws the rendered errors if there are any.
inline ir::Scenario first_scenario(frontend::Program program, const frontend::Request& request) {
  std::optional<frontend::Scenarios> scenarios = program.select(request);
  std::optional<ir::Scenario> scenario = scenarios ? scenarios->make(0) : std::nullopt;
  if (!scenario) {
    throw std::runtime_error(frontend::render_text(program.diagnostics().all(), program.sources()));
  }
  return std::move(*scenario);
}

/// `of` defaults to the last component, and `under` to no policy. A question that is asked twice
/// is listed once; otherwise the questions are in the order of the measures.
inline ir::Scenario scenario_of(std::string text, std::vector<std::string> measures,
                                std::optional<std::string> of = {},
                                std::optional<std::string> under = {}) {
  return first_scenario(
      frontend::Program::from_text(std::move(text)),
      {.measures = std::move(measures), .of = std::move(of), .under = std::move(under)});
}

inline ir::Scenario scenario_of_file(const std::string& path, const frontend::Request& request) {
  return first_scenario(frontend::Program::from_files({path}), request);
}

}  // namespace ftm::tests
