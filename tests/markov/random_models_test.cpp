#include <algorithm>
#include <cmath>

#include "backends/jit/simulator.h"
#include "backends/sampling/estimate.h"
#include "tests/markov/ask.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

constexpr markov::Budget test_budget{.states = 20'000, .work = 3e8};

ir::Scenario random_scenario(const RandomModel& model) {
  return scenario_of(model.text, model.measures, "System", "care");
}

/// Those that fit the budget.
std::map<ir::QuestionId, backends::Solution> solve_all(const ir::Model& model, Disabled disabled) {
  const auto solver = markov::make_solver(model, {.pipeline = {std::move(disabled)}}, test_budget);
  std::map<ir::QuestionId, backends::Solution> solved;
  for (ir::QuestionId id = 0; id < model.questions.size(); ++id) {
    const backends::Outcome outcome = solver->solve(id);
    if (const auto* solution = std::get_if<backends::Solution>(&outcome)) solved[id] = *solution;
  }
  return solved;
}

/// Within about 5 standard errors.
void check_sampled(double value, const backends::Bounded& sampled) {
  CAPTURE(value);
  CAPTURE(sampled.value);
  CHECK(std::abs(value - sampled.value) <= 2.5 * sampled.error() + 1e-9);
}

TEST_CASE("random maintained models agree with the compiled simulator") {
  constexpr std::uint64_t seeds = 24;
  std::size_t compared = 0;
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    const RandomModel model = random_model(seed, {.markovian = true, .coaches = 1});
    INFO("seed ", seed, "\n", model.text);
    const ir::Scenario scenario = random_scenario(model);
    const auto solved = solve_all(scenario.model, {});
    const ir::Network network = ir::compile(scenario.model, ir::Purpose::Simulation);
    sampling::Job job{network, scenario.formulas};
    for (ir::QuestionId id = 0; id < scenario.measures.size(); ++id) {
      job.measures.push_back(scenario.measures[id].formula);
      job.probes[id] = id;
    }
    const sampling::Report report =
        sampling::estimate(job, jit::compile_simulator, {.runs = 20'000});
    for (const auto& [id, solution] : solved) {
      INFO(model.measures[id]);
      const sampling::Estimate& sampled = report.measures[id];
      for (std::size_t i = 0; i < solution.values.size(); ++i) {
        check_sampled(solution.values[i], sampled.points[i]);
      }
      for (const sampling::EstimatedRow& row : sampled.rows) {
        const auto own = std::ranges::find(solution.rows, row.name, &backends::Row::name);
        REQUIRE(own != solution.rows.end());
        check_sampled(own->cells[0][0], row.points[0]);
      }
    }
    compared += solved.size();
  }
  CHECK(compared >= 6 * seeds);
}

TEST_CASE("reductions change no answer of a random model") {
  constexpr std::uint64_t seeds = 16;
  std::size_t compared = 0;
  for (std::uint64_t seed = 100; seed < 100 + seeds; ++seed) {
    const RandomModel model = random_model(seed, {.markovian = true, .maintained = seed % 2 == 0});
    INFO("seed ", seed, "\n", model.text);
    const ir::Scenario scenario = random_scenario(model);
    const auto reduced = solve_all(scenario.model, {});
    for (const auto& [id, plain] : solve_all(scenario.model, {"dont-care", "symmetry", "lump"})) {
      if (!reduced.contains(id)) continue;
      INFO(model.measures[id]);
      const backends::Solution& solution = reduced.at(id);
      for (std::size_t i = 0; i < plain.values.size(); ++i) {
        CHECK(std::abs(solution.values[i] - plain.values[i]) <=
              solution.errors[i] + plain.errors[i]);
      }
      ++compared;
    }
  }
  CHECK(compared >= 4 * seeds);
}

}  // namespace
}  // namespace ftm::tests
