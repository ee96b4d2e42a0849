#pragma once

#include <cmath>
#include <cstdlib>
#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "driver/evaluate.h"
#include "tests/support/models.h"

namespace ftm::tests {

using driver::Engine;

constexpr std::uint64_t usual_runs = 20'000;

/// FTM_EFFORT=20 makes the property tests try 20 times as many models.
inline std::uint64_t effort() {
  const char* text = std::getenv("FTM_EFFORT");
  return text != nullptr ? std::stoull(text) : 1;
}

inline std::vector<driver::Result> answers(const std::string& text,
                                           const std::vector<std::string>& measures, Engine engine,
                                           std::uint64_t runs = usual_runs,
                                           const ir::PipelineOptions& passes = {}) {
  driver::RunOptions options{.engine = engine};
  if (driver::is_simulator(engine)) options.runs = runs;
  options.resources.pipeline = passes;
  return driver::evaluate(scenario_of(text, measures), options).results.measures;
}

/// Half the width of its bounds; for a simulation, five standard errors.
inline double margin_of(const driver::Result& result, std::size_t point = 0) {
  const driver::Bounded& number = result.points.at(point);
  return std::max(number.high - number.value, number.value - number.low) * (result.runs ? 2.6 : 1);
}

/// The engine's bounds hold the truth, and without sampling they are narrow.
inline void check_value(const std::string& text, const std::string& measure, Engine engine,
                        double truth) {
  const driver::Result result = answers(text, {measure}, engine).front();
  INFO(result.engine, ": ", measure, " is ", result.points[0].value, " +- ", margin_of(result));
  CHECK(std::abs(result.points[0].value - truth) <= margin_of(result) + 1e-12 * truth);
  if (!result.runs) CHECK(margin_of(result) <= 1e-6 * truth + 1e-12);
}

inline void check_agreement(const std::vector<driver::Result>& a,
                            const std::vector<driver::Result>& b) {
  REQUIRE(a.size() == b.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t point = 0; point < a[i].points.size(); ++point) {
      INFO(a[i].name, " [", point, "]: ", a[i].engine, " ", a[i].points[point].value, ", ",
           b[i].engine, " ", b[i].points[point].value);
      CHECK(std::abs(a[i].points[point].value - b[i].points[point].value) <=
            margin_of(a[i], point) + margin_of(b[i], point) + 1e-11);
    }
  }
}

}  // namespace ftm::tests
