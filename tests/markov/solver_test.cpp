#include <atomic>
#include <cmath>

#include <fmt/core.h>

#include "ir/error.h"
#include "tests/markov/ask.h"
#include "tests/support/near.h"

namespace ftm::tests {
namespace {

/// The refusal gives this reason, and points into this line.
void check_refusal(const std::string& before, const std::string& line, const std::string& measure,
                   const std::string& reason) {
  const std::string text = model_text(before + "\n" + line);
  const backends::Refusal refusal = ask_markov(text, measure).refusal();
  INFO(refusal.reason);
  CHECK(refusal.reason.find(reason) != std::string::npos);
  CHECK(refusal.span.begin >= text.find(line));
  CHECK(refusal.span.end <= text.find(line) + line.size());
}

std::string distinct_repairable_faults(int count) {
  std::string text;
  std::string list = "f0";
  for (int i = 0; i < count; ++i) {
    text += fmt::format("fault f{} ~ exponential(rate: {} / h) repair exponential(rate: 9 / h)\n",
                        i, 1 + i / 8.0);
    if (i > 0) list += fmt::format(", f{}", i);
  }
  return text + "fails when all(" + list + ")";
}

TEST_CASE("a refusal names the line that rules the engine out") {
  check_refusal("fails when f", "fault f ~ weibull(shape: 2, scale: 1 h)", "mttf()",
                "`f` has a Weibull law");
  const std::string fault = "fault f ~ exponential(rate: 1 / h)\n";
  check_refusal(fault, "fails when delay(f, 1 h)", "mttf()", "fixed time");
  check_refusal("fails when f\ntask t every 0.7 h { restore f }", "fault f ~ fixed(1 h)", "mttf()",
                "fixed time");
  check_refusal(fault + "fails when f\ntask a every 1 h { restore f }",
                "task b every sqrt(2) * 1 h { restore f }", "unavailability(within: forever)",
                "no common period");
}

TEST_CASE("each budget ends in a refusal") {
  const std::string huge = distinct_repairable_faults(40);
  CHECK(ask_markov(huge, "mttf()", {}, {.states = 500}).refusal().reason ==
        "the model has more than 500 states");
  CHECK(ask_markov(huge, "mttf()", {}, {.work = 1e6}).refusal().reason.find("operations") !=
        std::string::npos);
  const auto solver = markov::make_solver(scenario_of(model_text(huge), {"mttf()"}).model,
                                          {.memory_budget = 1 << 20});
  CHECK(std::get<backends::Refusal>(solver->solve(0)).reason.ends_with("1 MB of memory"));
}

TEST_CASE("an interrupt ends the work, and the solver can go on afterwards") {
  std::atomic<bool> interrupt = true;
  const auto solver =
      markov::make_solver(scenario_of(model_text(distinct_repairable_faults(1)), {"mttf()"}).model,
                          {.interrupt = &interrupt});
  CHECK_THROWS_AS(solver->solve(0), backends::Interrupted);
  interrupt = false;
  CHECK(std::get<backends::Solution>(solver->solve(0)).values[0] == near(1));
}

TEST_CASE("a loop that takes no time and is never left is an error of the model") {
  for (const char* body :
       {"if f { do again }", "if chance(50%) { count turns }; if f { do again }"}) {
    const std::string text = fmt::format(
        "fault f ~ exponential(rate: 1 / h)\nfails when f\n"
        "task first when f {{ count turns; {} }}\ntask again {{ do first }}",
        body);
    try {
      ask_markov(text, "times(turns, within: 1 h)");
      FAIL("no error");
    } catch (const ir::ModelError& error) {
      CHECK(error.kind == ir::ModelError::Kind::ZeroTimeLoop);
      CHECK(error.span.known());
    }
  }
}

TEST_CASE("causes are rows that add up to the failures") {
  const backends::Solution causes =
      ask_markov(
          "fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 3 / h)\n"
          "fails when a or b\ntask mend when failed { restore all }",
          "causes(within: [2 h, 1 h])")
          .solution();
  REQUIRE(causes.rows.size() == 2);
  CHECK(causes.rows[0].name == "a");
  CHECK(causes.rows[0].cells[0][0] == near(2));
  CHECK(causes.rows[1].cells[0][1] == near(3));
  CHECK(causes.values[0] == near(8));
}

TEST_CASE("a curve can be asked at any times, in any order") {
  const auto solver = markov::make_solver(
      scenario_of(model_text(distinct_repairable_faults(9)), {"unavailability(at: 1 h)"}).model);
  for (const double time : {3.0, 1e-7, 1e4, 0.2, 0.0, ir::forever, 17.0}) {
    double truth = 1;
    for (int i = 0; i < 9; ++i) truth *= -std::expm1(-(10 + i / 8.0) * time) * (8 + i) / (80 + i);
    const auto solution = std::get<backends::Solution>(solver->solve_at(0, {&time, 1}));
    check_bounded(solution.values[0], solution.errors[0], truth, 1e-8);
  }
}

TEST_CASE("the answer and its cost do not depend on the unit of time") {
  for (const char* scale : {"1e-9", "1", "1e9"}) {
    const std::string text = fmt::format(
        "fault f[2] ~ exponential(mean: {0} h) repair exponential(mean: {0} h)\nfails when all(f)",
        scale);
    const std::string measure = fmt::format("unavailability(at: 2 * {} h)", scale);
    CHECK(ask_markov(text, measure, {}, {.work = 1e5}).value() ==
          near(std::pow(std::expm1(-4) / 2, 2)));
  }
}

TEST_CASE("a stiff chain that never settles is squared, or refused without delay") {
  const std::string text =
      "fault slow ~ exponential(rate: 1e-6 / h) repair exponential(rate: 1e-6 / h)\n"
      "fault fast ~ erlang(stages: 50, mean: 0.1 h) repair erlang(stages: 25, mean: 0.1 h)\n"
      "fails when slow and fast";
  const backends::Solution solution =
      ask_markov(text, "unavailability(at: 1e6 h)", {}, {.work = 1e9}).solution();
  check_bounded(solution.values[0], solution.errors[0], -std::expm1(-2) / 4, 1e-7);
  CHECK(ask_markov(text, "unavailability(at: 1e6 h)", {}, {.work = 1e7})
            .refusal()
            .reason.ends_with("operations"));
}

TEST_CASE("a state takes at most 100 bytes, and a transition 16") {
  for (const char* measure : {"unreliability(at: 1 h)", "unavailability(within: forever)"}) {
    const markov::Statistics size = ask_markov(distinct_repairable_faults(14), measure).statistics;
    CHECK(size.states == 1 << 14);
    CHECK(size.bytes > 8 * size.transitions);
    CHECK(size.bytes <= 100 * size.states + 16 * size.transitions);
  }
}

TEST_CASE("exploring on two threads changes no digit") {
  constexpr int faults = 14;
  // The draw numbers states at once, in the midst of a batch.
  const std::string task = "\ntask mend every 0.75 h { if chance(50%) { restore f0 } }";
  double truth = 1;
  for (int i = 0; i < faults; ++i) {
    const double rate = 1 + i / 8.0;
    truth *= rate / (rate + 9) * -std::expm1(-(rate + 9) * 0.5);
  }
  for (const std::string& more : {std::string(), task}) {
    const ir::Model model = scenario_of(model_text(distinct_repairable_faults(faults) + more),
                                        {"unavailability(at: 0.5 h)", "failures(within: 1 h)"})
                                .model;
    const auto values = [&model](unsigned threads) {
      const auto solver = markov::make_solver(model, {.threads = threads});
      return std::pair{std::get<backends::Solution>(solver->solve(0)).values.at(0),
                       std::get<backends::Solution>(solver->solve(1)).values.at(0)};
    };
    const auto alone = values(1);
    CHECK(alone.first == near(truth, 1e-9));
    CHECK(values(2) == alone);
  }
}

TEST_CASE("a long chain of gates and of phases does not overflow the stack") {
  constexpr int depth = 20'000;
  ir::Model model = scenario_of(model_text("fault f ~ erlang(stages: 2, rate: 1 / h)\n"
                                           "fault g ~ exponential(rate: 0 / h)\nfails when f"),
                                {"mttf()"})
                        .model;
  model.faults[0].phases.resize(depth, model.faults[0].phases[0]);
  ir::ExprId& event = model.questions[0].event;
  const ir::ExprId other = model.exprs.leaf(ir::Op::Failed, 1);
  for (int i = 0; i < depth / 2; ++i) {
    event = model.exprs.all({model.exprs.any({event, other}), model.exprs.negation(other)});
  }
  CHECK(std::get<backends::Solution>(markov::make_solver(model)->solve(0)).values[0] ==
        near(depth));
}

}  // namespace
}  // namespace ftm::tests
