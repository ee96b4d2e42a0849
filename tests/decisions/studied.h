#pragma once

#include <string>

#include <doctest/doctest.h>

#include "driver/evaluate.h"
#include "frontend/source/render.h"
#include "tests/support/near.h"

namespace ftm::tests {

using driver::Engine;
using driver::Result;
using driver::RunOptions;
using driver::StudyResults;

/// The first study of the request.
inline StudyResults studied(const std::string& text, const RunOptions& options = {},
                            const frontend::Request& request = {},
                            const driver::Observer& observer = {}) {
  frontend::Program program = frontend::Program::from_text(text);
  auto scenarios = program.select(request);
  REQUIRE_MESSAGE(scenarios, frontend::render_text(program.diagnostics().all(), program.sources()));
  return driver::evaluate_studies(*scenarios, options, observer).front();
}

inline Result measured(const std::string& text, const std::string& measure,
                       const RunOptions& options = {}) {
  return studied(text, options, {.measures = {measure}}).scenarios[0].measures[0];
}

inline double value_of(const Result& result) { return result.points[0].value; }
inline double half_width(const backends::Bounded& x) { return (x.high - x.low) / 2; }
inline bool covers(const backends::Bounded& x, double truth) {
  return x.low <= truth && truth <= x.high;
}

/// Within 4.5 standard errors.
inline bool agrees(const backends::Bounded& estimate, double truth) {
  return std::abs(estimate.value - truth) <= 2.3 * estimate.error() + 1e-9 * std::abs(truth);
}

}  // namespace ftm::tests
