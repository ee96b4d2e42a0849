#include "tests/exact/answers.h"

using namespace ftm;
using namespace ftm::tests;

namespace {

const std::string faults =
    "fault a ~ exponential(rate: 1 / h)\nfault b ~ exponential(rate: 2 / h)\n";
const std::string first_passage = "unreliability(at: 1 h)";
const std::string state = "unavailability(at: 1 h)";

}  // namespace

TEST_CASE("the chance at a time is never passed off as the chance by that time") {
  const std::string negation = faults + "gate g = a and not b\nfails when g";
  for (const std::string measure :
       {"unreliability(at: 1 h)", "mttf()", "time_to(reliability: 0.5)"}) {
    check_refusal(negation, measure, "`b` is read under `not`", "gate g");
  }
  check_answer(negation, state, -std::expm1(-1) * std::exp(-2));
  check_refusal(faults + "gate g = a xor b\nfails when g", first_passage, "`xor`", "gate g");
  check_refusal(faults + "gate g = count(a, b) == 1\nfails when g", first_passage, "comparison",
                "gate g");
  check_refusal(faults + "gate g = sqrt(1 - count(a, b)) < 0.5\nfails when g", first_passage,
                "can end", "gate g");
  check_refusal(faults + "fault r ~ exponential(rate: 1 / h) repair 1 h\nfails when r and a",
                first_passage, "`r` is restored", "fault r");
}

TEST_CASE("what never changes may be negated") {
  check_answer(faults + "fault p ~ probability(25%); fails when a and not p", first_passage,
               -0.75 * std::expm1(-1));
  check_answer(faults + "fails when not (not a and not b)", first_passage, -std::expm1(-3));
}

TEST_CASE("a refusal points at the line that rules the engine out") {
  const auto check = [](const std::string& rule, const std::string& words,
                        const std::string& line) {
    check_refusal(faults + rule + "\nfails when a and b", state, words, line);
  };
  check("accelerate a by 2 when b", "`a` is accelerated", "accelerate");
  check("sequence a, b", "`sequence`", "sequence");
  check("exclusive a, b", "`exclusive`", "exclusive");
  check("trigger a when b\ntrigger b when a", "loop", "fault");
  check("trigger a when not b", "can end", "trigger");
  check("crew c: 1\ntask t when a takes 1 h uses c { restore a }", "task `t` restores `a`",
        "task t");
  check("task t every 1 h { if b { restore a } }", "task `t` restores `a`", "task t");
  check("task t every 3 h takes 1 h offline { cost 1 EUR }", "offline", "task t");
  check_refusal(faults + "fails when pand(a, b)", state, "order of failures", "fails when");
  check_refusal(faults + "fault s ~ exponential(rate: 1 / h) dormant 0\nfails when spare(a, s)",
                state, "`s` ages at another speed", "fails when");
  check_refusal(faults + "fails when a", "failures(within: 1 h)", "counts and costs", "");
  check_refusal("fault w ~ weibull(shape: 2, scale: 1 h) repair 1 h\nfails when w", state,
                "`w` has no closed form", "fault w");
}

TEST_CASE("one fault behind several dependent paths is refused") {
  const std::string late = "gate late = delay(a, uniform(min: 0 h, max: 2 h))\n";
  check_refusal(faults + late + "fails when late or (a and b)", first_passage, "`a` reaches",
                "gate late");
  check_refusal(faults + late + "fails when late and delay(a, 1 h)", first_passage, "`a` reaches",
                "");
  check_answer(faults + late + "fails when late or (late and b)", first_passage, std::exp(-1) / 2,
               1e-10);
}

TEST_CASE("cut sets need only the structure") {
  const backends::Solution table =
      answer(faults + "accelerate a by 2 when b; fails when delay(a, 1 h) and delay(a or b, 2 h)",
             "cut_sets()");
  CHECK(table.values[0] == 1);
  CHECK(table.columns == std::vector<std::string>{"order"});
  CHECK(table.rows.at(0).name == "a");
}

TEST_CASE("an interrupt ends the work") {
  const std::atomic<bool> interrupt = true;
  const ir::Model model = scenario_of(component(faults + "fails when a and b"), {"mttf()"}).model;
  CHECK_THROWS_AS(exact::make_solver(model, {.interrupt = &interrupt})->solve(0),
                  backends::Interrupted);
}
