#include <doctest/doctest.h>
#include <fmt/core.h>

#include "ir/error.h"
#include "ir/pipeline.h"
#include "ir/print.h"
#include "ir/verify.h"
#include "tests/support/models.h"

// What the passes remove. That they change no answer is tested in tests/simulation.

using namespace ftm::ir;

namespace {

Model model_of(const std::string& members, const std::string& measure) {
  std::string faults;
  for (const char* name : {"a", "b", "c", "s"}) {
    faults += fmt::format("fault {} ~ exponential(rate: 1 / h) dormant 0.5\n", name);
  }
  return ftm::tests::scenario_of("component C {\n" + faults + members + "\n}", {measure}).model;
}

std::string faults_left(const std::string& members, const std::string& measure = "mttf()") {
  std::string names;
  for (const Fault& fault : optimise(model_of(members, measure)).faults) names += fault.name;
  return names;
}

}  // namespace

TEST_CASE("slicing keeps just what can reach the question") {
  CHECK(faults_left("fails when a") == "a");
  CHECK(faults_left("fails when a; trigger a when b; trigger c when a") == "ab");
  CHECK(faults_left("fails when a; accelerate a by 2 when c") == "ac");
  CHECK(faults_left("fails when a; sequence b, a") == "ab");
  CHECK(faults_left("fails when a; exclusive a, c") == "ac");
  CHECK(faults_left("fails when spare(a, s); gate rival = spare(b, s)") == "abs");
  CHECK(faults_left("fails when a; task t every 1 h { if b { restore a }; if c { restore s } }") ==
        "ab");
  CHECK(faults_left("fails when a; task t when b { cost 1 EUR }", "cost(within: 1 h)") == "b");
}

TEST_CASE("slicing keeps a task that competes for the crew or replaces another") {
  CHECK(faults_left("fails when a; crew k: 1; task x when a takes 1 h uses k { restore a }\n"
                    "task y when b takes 1 h uses k { }") == "ab");
  CHECK(faults_left("fails when a; task x every 1 h { restore a }; task y when c replaces x { }") ==
        "ac");
}

TEST_CASE("simplifying merges nested gates and turns counts into votes") {
  const Model model =
      optimise(model_of("gate g = a or b; fails when g or count(a, c, s) > 1", "mttf()"));
  CHECK(to_string(model).find("a or b or atleast(2, a, c, s)") != std::string::npos);
}

TEST_CASE("a network shows when an inspection is needed, and its fixed cost apart") {
  const Model model = ftm::tests::scenario_of(R"(
component Brake {
  fault pad ~ phases(good: weibull(shape: 2, scale: 9 h), worn: exponential(rate: 0.5 / h))
  fails when pad
  task inspect every 2 h { cost 40 EUR; if pad is worn and chance(80%) { restore pad; cost 7 EUR } }
})",
                                              {"cost(within: 8 h)"})
                          .model;
  CHECK(to_string(model) == R"(model Brake
  fault pad ~ phases(good: weibull(shape: 2, scale: 9 h), worn: exponential(rate: 0.5 / h))
  gate failed = pad
  top failed
  task inspect every 2 h from 2 h
    cost 40
    if (pad.phase == 2) and chance(0.8)
      restore pad to 1
      cost 7
  question cost(within: 8 h)
)");
  CHECK(to_string(compile(model, Purpose::Simulation)) == R"(network Brake
  var pad.phase: 1 .. 3 = 1
  var inspect.due: 0 .. 1 = 0
  clock pad.phase_1 ~ weibull(shape: 2, scale: 9 h) while pad.phase == 1
    pad.phase := 2
  clock pad.phase_2 ~ exponential(rate: 0.5 / h) while pad.phase == 2
    pad.phase := 3
  clock inspect every 2 h from 2 h needed pad.phase == 2
    inspect.due := 1
  rule inspect when inspect.due
    inspect.due := 0
    if (pad.phase == 2) and chance(0.8)
      pad.phase := 1
      restart pad.phase_1
      cost += 7
  reward cost, 40 every 2 h from 2 h
  probe cost(cost, within: 8 h)
)");
}

TEST_CASE("the verifier names what is broken") {
  Model model = model_of("fails when a", "mttf()");
  Network network = compile(model, Purpose::StateSpace);
  model.faults[1].dormancy = -1;
  CHECK_THROWS_WITH_AS(verify(model), doctest::Contains("`b`: expected a dormancy"), Bug);
  network.clocks[0].body.push_back({Assign{0, network.exprs.constant(7)}});
  CHECK_THROWS_WITH_AS(verify(network), doctest::Contains("`a.phase`: expected a value in range"),
                       Bug);
}

TEST_CASE("a chain of 50,000 gates passes through every stage") {
  Model model = model_of("fails when a", "mttf()");
  ExprId chain = model.top;
  for (std::uint32_t i = 0; i < 50'000; ++i) {
    chain = model.exprs.apply(i % 2 == 0 ? Op::And : Op::Or,
                              {chain, model.exprs.leaf(Op::Failed, i % 3)});
  }
  model.questions[0].event = chain;
  CHECK(to_string(model).size() < 2'000'000);
  const Network network = compile(model, Purpose::Simulation);
  CHECK(network.clocks.size() == 3);
  CHECK(to_string(network).size() < 10'000'000);
}
