#include <map>

#include "driver/plan/planner.h"
#include "tests/support/answers.h"
#include "tests/support/near.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

using driver::Engine;
using PathChances = std::map<std::string, driver::Bounded>;

driver::Result sequences_of(const std::string& members, const std::string& measure,
                            const driver::RunOptions& options = {}) {
  return results_of("component C {\n" + members + "\n}", {.measures = {measure}}, options).at(0);
}

PathChances chances_in(const driver::Result& result) {
  PathChances chances;
  double sum = 0;
  for (const driver::TableRow& row : result.table->rows) {
    sum += (chances[row.name] = row.cells[0][0]).value;
  }
  CHECK(std::abs(sum - result.points[0].value) <= 1e-6 * sum + result.points[0].error());
  return chances;
}

TEST_CASE("the two orders of an and gate have their closed forms, at any ratio of rates") {
  for (const auto& [a, b] : {std::pair(1.0, 1.0), std::pair(2.0, 0.5), std::pair(1e9, 1e-3)}) {
    PathChances chances = chances_in(
        sequences_of(fmt::format("fault a ~ exponential({} / h); fault b ~ exponential({} / h)\n"
                                 "fault idle ~ 1 h; fails when a and b",
                                 a, b),
                     "sequences(within: 1 h)"));
    const auto in_order = [](double first, double second) {
      return first / (first + second) * -std::expm1(-first - second) +
             std::exp(-second) * std::expm1(-first);
    };
    REQUIRE(chances.size() == 2);
    CHECK(chances["a → b"].value == near(in_order(a, b), 1e-9));
    if (a < 10) CHECK(chances["b → a"].value == near(in_order(b, a), 1e-12));
  }
}

TEST_CASE("equal stages make an Erlang law, and tiny chances keep their digits") {
  const std::string line = R"(place p = 3; place q = 0; fails when q >= 3
    transition t: p -> q ~ exponential(1 / h))";
  CHECK(chances_in(sequences_of(line, "sequences(within: 2 h)"))["t → t → t"].value ==
        near(1 - 5 * std::exp(-2.0)));
  CHECK(chances_in(sequences_of(line, "sequences(within: 1e-6 h)"))["t → t → t"].value ==
        near(1e-18 / 6 * (1 - 0.75e-6), 1e-11));
}

TEST_CASE("repairs, triggers and failures from the start are named alike by all engines") {
  const std::string members = R"(
    fault a ~ exponential(1 / h) repair erlang(stages: 2, mean: 1 h)
    fault b ~ erlang(stages: 2, mean: 2 h); fault c ~ probability(20%)
    trigger b when a chance 30%
    fails when atleast(2, a, b, c))";
  const std::string measure = "sequences(within: 2 h, rows: 8)";
  PathChances solved = chances_in(sequences_of(members, measure, {.engine = Engine::Markov}));
  CHECK(solved.size() == 9);
  CHECK(solved.contains("a + b"));
  CHECK(solved.contains("c (at the start) → a"));
  CHECK(solved.contains("a → a restored → a + b"));
  const driver::Result compiled = sequences_of(members, measure, {Engine::Jit, 40'000});
  const driver::Result plain = sequences_of(members, measure, {Engine::Sim, 40'000});
  CHECK(compiled.engine == "jit");
  CHECK(plain.engine == "sim");
  PathChances interpreted = chances_in(plain);
  for (const auto& [name, chance] : chances_in(compiled)) {
    CHECK(chance.value == interpreted[name].value);
    if (solved.contains(name)) CHECK_MESSAGE(covers(compiled, chance, solved[name].value), name);
  }
}

TEST_CASE("other laws are simulated") {
  const driver::Result result =
      sequences_of("fault a ~ uniform(0 h, 1 h); fault b ~ uniform(0 h, 2 h); fails when a and b",
                   "sequences(within: 2 h)");
  CHECK(result.engine == "jit");
  CHECK(covers(result, chances_in(result)["b → a"], 0.25));
}

TEST_CASE("on random models each solved sequence is as common as runs find it") {
  int compared = 0;
  for (std::uint64_t seed = 1; seed <= 12; ++seed) {
    const RandomModel model =
        RandomModelWriter(seed, {.markovian = true, .maintained = false}).write();
    INFO(model.text);
    const auto by = [&](const char* measure, const driver::RunOptions& options) {
      return results_of(model.text, {.measures = {measure}}, options).at(0);
    };
    const driver::Result solved = by("sequences(car[1].probe, within: 2 h, rows: 5)", {});
    if (solved.runs) continue;
    const driver::Result counted =
        by("sequences(car[1].probe, within: 2 h, rows: 1000)", {Engine::Sim, 10'000});
    PathChances counts = chances_in(counted);
    for (const auto& [name, chance] : chances_in(solved)) {
      if (name == "(other sequences)" || chance.value < 0.003) continue;
      CHECK_MESSAGE(covers(counted, counts[name], chance.value), name);
      ++compared;
    }
  }
  CHECK(compared > 15);
}

TEST_CASE("evidence and uncertain parameters are refused") {
  const std::string text = R"(param r ~ uniform(1 / h, 2 / h)
    component C { fault a ~ exponential(r); fails when a })";
  CHECK_THROWS_AS(results_of(text, {.measures = {"sequences(within: 1 h)"}}), driver::Unanswerable);
  frontend::Program program = frontend::Program::from_text(text);
  CHECK_FALSE(program.select({.measures = {"sequences(within: 1 h) given (a at 1 h)"}}));
}

}  // namespace
}  // namespace ftm::tests
