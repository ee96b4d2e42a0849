#include <cmath>
#include <cstdlib>

#include <doctest/doctest.h>

#include "tests/simulation/runs.h"
#include "tests/support/random_model.h"

using namespace ftm;
using namespace ftm::tests;

namespace {

/// FTM_EFFORT=20 tries twenty times as many models.
std::uint64_t models_to_try(std::uint64_t usual) {
  const char* effort = std::getenv("FTM_EFFORT");
  return usual * (effort != nullptr ? std::stoull(effort) : 1);
}

ir::Scenario under_care(const RandomModel& model) {
  return scenario_of(model.text, model.measures, "System", "care");
}

void check_same_runs(const RandomModel& model, const ir::PipelineOptions& pipeline, int runs) {
  INFO(model.text);
  const ir::Network network =
      ir::compile(under_care(model).model, ir::Purpose::Simulation, pipeline);
  const std::vector<double> interpreted = rows_of(network, sim::make_interpreter, runs);
  CHECK(std::ranges::any_of(interpreted, [](double x) { return x > 0 && std::isfinite(x); }));
  CHECK((interpreted == rows_of(network, jit::compile_simulator, runs)));
}

}  // namespace

TEST_CASE("the random models use every construct") {
  std::string all;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) all += random_model(seed).text;
  for (const std::string construct :
       {"weibull(",  "erlang(",    "gamma(",        "lognormal(",  " normal(",
        "uniform(",  "fixed(",     "expolynomial(", "empirical(",  "probability(",
        "phases(",   " dormant ",  " repair ",      "alarm ",      " detects ",
        " after ",   " spurious ", "accelerate ",   "wear[",       "trigger ",
        "sequence ", "exclusive ", "beta_factor(",  "mgl(",        "alpha_factor(",
        " xor ",     " not ",      "atleast(",      "adjacent(",   "count(",
        "pand(",     "por(",       "spare(",        "delay(",      "lead_to(",
        ".age ",     " is worn",   " from 0 h",     " takes ",     " offline",
        " uses ",    " replaces ", " to 2",         "restore all", "clear ",
        "do job",    " else ",     "chance(",       "/ h while ",  " when "}) {
    CHECK_MESSAGE(all.find(construct) != std::string::npos, construct);
  }
}

TEST_CASE("generated code makes the same runs as the interpreter, bit for bit") {
  for (std::uint64_t seed = 1; seed <= models_to_try(30); ++seed) {
    CAPTURE(seed);
    check_same_runs(random_model(seed, {.coaches = 1 + static_cast<int>(seed % 2)}),
                    seed % 5 == 0 ? without_passes() : ir::PipelineOptions{}, 300);
  }
}

TEST_CASE("so does the code that many identical parts share") {
  for (std::uint64_t seed = 1; seed <= models_to_try(4); ++seed) {
    CAPTURE(seed);
    check_same_runs(random_model(1000 + seed, {.coaches = seed % 4 == 0 ? 400 : 40}), {}, 3);
  }
}

TEST_CASE("no pass changes an answer") {
  for (std::uint64_t seed = 1; seed <= models_to_try(20); ++seed) {
    RandomModel model = random_model(2000 + seed, {.coaches = 1 + static_cast<int>(seed % 2)});
    // Few measures leave more to slice away.
    std::ranges::rotate(model.measures, model.measures.begin() + static_cast<int>(seed % 9));
    model.measures.resize(2);
    INFO(seed, "\n", model.text);
    const ir::Scenario scenario = under_care(model);
    const auto plain = simulate(scenario, sim::make_interpreter, 4000, without_passes(), 1);
    const auto optimised = simulate(scenario, jit::compile_simulator, 40'000, {}, 2);
    for (std::size_t i = 0; i < model.measures.size(); ++i) {
      CAPTURE(model.measures[i]);
      for (std::size_t point = 0; point < plain.measures[i].points.size(); ++point) {
        const backends::Bounded& a = plain.measures[i].points[point];
        const backends::Bounded& b = optimised.measures[i].points[point];
        CHECK(std::abs(a.value - b.value) <=
              4.5 * std::hypot(standard_error(a), standard_error(b)) + 1e-9);
      }
    }
  }
}

TEST_CASE("caching gates changes no run") {
  for (std::uint64_t seed = 1; seed <= models_to_try(12); ++seed) {
    const RandomModel model = random_model(3000 + seed, {.coaches = seed % 2 == 0 ? 2 : 35});
    INFO(seed, "\n", model.text);
    const auto rows = [&](const ir::PipelineOptions& pipeline) {
      return rows_of(ir::compile(under_care(model).model, ir::Purpose::Simulation, pipeline),
                     sim::make_interpreter, seed % 2 == 0 ? 200 : 5);
    };
    CHECK((rows({}) == rows({{"cache-gates"}})));
  }
}
