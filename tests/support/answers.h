#pragma once

#include <cmath>
#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "driver/evaluate.h"
#include "frontend/program.h"
#include "frontend/source/render.h"

namespace ftm::tests {

/// The results of the request's first scenario, for a model that must be sound.
inline std::vector<driver::Result> results_of(const std::string& text,
                                              const frontend::Request& request,
                                              const driver::RunOptions& options = {}) {
  frontend::Program program = frontend::Program::from_text(text);
  auto scenarios = program.select(request);
  REQUIRE_MESSAGE(scenarios, frontend::render_text(program.diagnostics().all(), program.sources()));
  return driver::evaluate(*scenarios->make(0), options).results.measures;
}

/// Within its stated error or, if it is simulated, within 4.5 standard errors.
inline bool covers(const driver::Result& result, const driver::Bounded& point, double truth) {
  const double reach = result.runs ? 2.3 : 1;
  const double rounding = 1e-12 * std::abs(truth);
  return truth >= point.value - reach * (point.value - point.low) - rounding &&
         truth <= point.value + reach * (point.high - point.value) + rounding;
}

inline void check_result(const driver::Result& result, double truth) {
  const driver::Bounded& point = result.points.at(0);
  INFO(result.name, " by ", result.engine, ": ", point.low, " .. ", point.high, ", not ", truth);
  CHECK(covers(result, point, truth));
  CHECK(point.error() <= (result.runs ? 0.06 : 1e-4) * std::max(truth, 0.2));
}

}  // namespace ftm::tests
