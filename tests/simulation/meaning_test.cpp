#include <cmath>

#include <doctest/doctest.h>

#include "ir/error.h"
#include "tests/simulation/runs.h"

// The rules of the language, one by one, against answers worked out on paper.

using namespace ftm;
using namespace ftm::tests;

namespace {

ir::Scenario member_scenario(const std::string& members, const std::string& measure,
                             const std::string& types = "") {
  return scenario_of(types + "\ncomponent C {\n" + members + "\n}", {measure});
}

/// The value of a measure that is the same in every run, with and without the passes.
double surely(const std::string& members, const std::string& measure,
              const std::string& types = "") {
  const ir::Scenario scenario = member_scenario(members, measure, types);
  const double value = simulate(scenario, sim::make_interpreter, 2).measures[0].points[0].value;
  const auto plain = simulate(scenario, sim::make_interpreter, 2, without_passes());
  CHECK(plain.measures[0].points[0].value == value);
  CHECK(simulate(scenario, jit::compile_simulator, 2).measures[0].points[0].value == value);
  return value;
}

void check_estimate(const std::string& members, const std::string& measure, double expected) {
  INFO(members, "\n", measure);
  const backends::Bounded estimate =
      simulate(member_scenario(members, measure), jit::compile_simulator, 200'000)
          .measures[0]
          .points[0];
  CHECK(standard_error(estimate) < 0.01 * expected);
  CHECK(std::abs(estimate.value - expected) <= 4.5 * standard_error(estimate));
}

std::string failing_at(const std::string& name, double hours, const std::string& options = "") {
  return "fault " + name + " ~ fixed(" + std::to_string(hours) + " h) " + options + "\n";
}

constexpr double infinite = ir::forever;

}  // namespace

TEST_CASE("a faster clock keeps the wear so far") {
  CHECK(surely(failing_at("a", 1) + failing_at("b", 7) + "accelerate b by 3 when a; fails when b",
               "mttf()") == 3);
  CHECK(surely(failing_at("a", 1, "repair 2 h") + failing_at("b", 2.5) +
                   "accelerate b by 0 when a; fails when b",
               "mttf()") == 6.5);
  CHECK(surely(failing_at("b", 12) + "accelerate b by 2; accelerate b by 3; fails when b",
               "mttf()") == 2);
}

TEST_CASE("priority gates: a tie is in order, a triggered failure is after its cause") {
  const std::string tie = failing_at("a", 1) + failing_at("b", 1);
  CHECK(surely(tie + "fails when pand(b, a)", "mttf()") == 1);
  CHECK(surely(tie + "fails when por(b, a)", "mttf()") == 1);
  const std::string caused = failing_at("a", 1) + failing_at("b", 9) + "trigger b when a\n";
  CHECK(surely(caused + "fails when pand(a, b)", "mttf()") == 1);
  CHECK(surely(caused + "fails when pand(b, a)", "mttf()") == infinite);
  CHECK(surely(caused + "fails when por(b, a)", "mttf()") == infinite);
}

TEST_CASE("priority gates go by the latest onsets") {
  // b fails at 1, too early; it is repaired at 3, and fails again at 4.
  CHECK(surely(failing_at("a", 2) + failing_at("b", 1, "repair 2 h") + "fails when pand(a, b)",
               "mttf()") == 4);
}

TEST_CASE("fixed delays after a random time still tie") {
  CHECK(surely("fault f ~ exponential(rate: 1 / h)\n"
               "fails when pand(delay(delay(f, 0.1 h), 0.2 h), delay(f, 0.3 h)) and\n"
               "  pand(delay(f, 0.3 h), delay(delay(f, 0.1 h), 0.2 h))",
               "unreliability(at: 100 h)") == 1);
}

TEST_CASE("spares") {
  const std::string units =
      failing_at("a", 2) + failing_at("b", 2) + failing_at("s", 4, "dormant 0.5");
  CHECK(surely(units + "fails when spare(a, s)", "mttf()") == 5);
  SUBCASE("the gate declared first wins a shared one") {
    const std::string gates =
        units + "gate x = spare(a, s); gate y = spare(b, s); fails when y and x";
    CHECK(surely(gates, "mttf(x)") == 5);
    CHECK(surely(gates, "mttf(y)") == 2);
  }
  SUBCASE("a repaired unit can be claimed again") {
    const std::string pair =
        failing_at("a", 2, "dormant 0 repair 1 h") + failing_at("s", 4, "dormant 0");
    CHECK(surely(pair + "fails when spare(a, s)", "mttf()") == 8);
    CHECK(surely(pair + "fails when spare(a, s)", "unavailability(within: 10 h)") == 0.1);
  }
  SUBCASE("a whole part sleeps, but not what it shares") {
    const std::string pump = "component Pump(supply: event) {\n" + failing_at("f", 3, "dormant 0") +
                             "fails when f or supply }";
    CHECK(surely(failing_at("power", 5, "dormant 0") +
                     "part p[2]: Pump(supply: power); fails when spare(p[1], p[2])",
                 "mttf()", pump) == 5);
  }
  SUBCASE("a unit that has failed through its supply goes on ageing") {
    const std::string pump = "component Pump(supply: event) {\n" + failing_at("f", 3, "dormant 0") +
                             "fails when f or supply }";
    CHECK(surely(failing_at("power", 1) + failing_at("s", 9) +
                     "part p: Pump(supply: power); fails when spare(p, s)",
                 "mttf(p.f)", pump) == 3);
  }
  SUBCASE("a gate within a dormant unit wakes nothing") {
    CHECK(surely(failing_at("a", 10) + failing_at("b", 1, "dormant 1") +
                     failing_at("c", 3, "dormant 0") +
                     "gate inner = spare(b, c); fails when spare(a, inner)",
                 "mttf()") == 13);
  }
}

TEST_CASE("restrictions hold a failure back") {
  CHECK(surely(failing_at("a", 3) + failing_at("b", 1) + "sequence a, b; fails when b", "mttf()") ==
        4);
  CHECK(surely(failing_at("a", 1) + failing_at("b", 1) + "exclusive a, b; fails when b",
               "mttf()") == infinite);
  CHECK(surely(failing_at("a", 3) + failing_at("b", 9) + failing_at("c", 1) +
                   "sequence a, b; trigger b when c; fails when b",
               "mttf()") == 3);
  check_estimate(
      "fault b ~ probability(0.4); fault a ~ probability(0.5); sequence a, b; fails when b",
      "unreliability(at: 1 h)", 0.2);
}

TEST_CASE("a fault whose time is up fails, whatever the instant does to its speed") {
  const std::string pair = failing_at("a", 2, "repair 1 h") + failing_at("b", 2) + "fails when b\n";
  CHECK(surely(pair + "accelerate b by 0 when a", "mttf()") == 2);
  CHECK(surely(pair + "accelerate b by 0 when a.age >= 2 h", "mttf()") == 2);
  SUBCASE("unless a restriction holds it back until it may") {
    CHECK(surely(pair + "exclusive a, b", "mttf()") == 3);
    CHECK(surely(pair + "exclusive a, b; task t every 99 h from 2.5 h { restore b }", "mttf()") ==
          6);
  }
}

TEST_CASE("watching a spare does not put it in service, but using it does") {
  const std::string units =
      failing_at("a", 2) + failing_at("b", 3, "dormant 0") + failing_at("x", 99);
  CHECK(surely(units + "alarm w on b; fails when spare(a, b) or w and x", "mttf()") == 5);
  CHECK(surely(units + "fails when spare(a, b) or b.phase == 2 and x", "mttf()") == 5);
  CHECK(surely(units + "fails when spare(a, b) or b and x", "mttf()") == 3);
}

TEST_CASE("alarms") {
  const std::string fault = failing_at("f", 1, "repair 2 h");
  CHECK(surely(fault + "alarm w on f after 1.5 h; fails when w", "unavailability(within: 5 h)") ==
        0.1);
  CHECK(surely(fault + "alarm w on f after 2.5 h; fails when w", "unreliability(at: 50 h)") == 0);
  CHECK(surely(fault + "alarm w on f; fails when w; task mute when w takes 0.5 h { clear w }",
               "unavailability(within: 5 h)") == 0.2);
  check_estimate(fault + "alarm w on f detects 30%; fails when w", "failures(within: 9 h)", 0.9);
  check_estimate(
      "fault f ~ probability(0%); alarm w on f spurious 1 / h; fails when w\n"
      "task reset every 1 h { clear w }",
      "failures(within: 3 h)", 3 * (1 - std::exp(-1)));
}

TEST_CASE("a common cause leaves each member its own rate") {
  const std::string group = "fault f[2] ~ exponential(rate: 1 / h); common f ~ beta_factor(0.25)\n";
  check_estimate(group + "fails when f[1]", "mttf()", 1);
  check_estimate(group + "fails when any(f)", "mttf()", 1 / 1.75);
}

TEST_CASE("restoring never makes a fault worse, and draws a fresh time") {
  const std::string fault = "fault f ~ phases(good: 2 h, worn: 3 h); fails when f\n";
  CHECK(surely(fault + "task t every 100 h from 1 h { restore f to 2 }", "mttf()") == 5);
  CHECK(surely(fault + "task t every 100 h from 4 h { restore f to 2 }", "mttf()") == 7);
  CHECK(surely(fault + "task t every 100 h from 1 h { restore f }", "mttf()") == 6);
}

TEST_CASE("an age is at least its value, and only afterwards above it") {
  const std::string part = failing_at("f", 100) + "fails when f\n";
  CHECK(surely(part + "task t every 1 h { if f.age >= 2 h { restore f; count n } }",
               "times(n, within: 12 h)") == 6);
  CHECK(surely(part + "task t every 1 h { if f.age > 2 h { restore f; count n } }",
               "times(n, within: 12 h)") == 4);
  CHECK(surely(part + "task t when f.age > 2 h { restore f }", "times(t, within: 12 h)") == 6);
}

TEST_CASE("within an instant faults move, then tasks run in order") {
  const std::string part = failing_at("f", 1) + "fails when f\n";
  CHECK(surely(part + "task t every 1 h { restore f }", "failures(within: 5 h)") == 5);
  CHECK(surely(part + "task a every 1 h { restore f }; task b every 1 h { if f { count n } }",
               "times(n, within: 5 h)") == 0);
  CHECK(surely(part + "task b every 1 h { if f { count n } }; task a every 1 h { restore f }",
               "times(n, within: 5 h)") == 5);
  CHECK(surely(failing_at("f", 1, "repair 0 h") + "fails when f", "failures(within: 5 h)") == 5);
}

TEST_CASE("periods that coincide on paper coincide") {
  const std::string part = failing_at("f", 1e9) + "fails when f\n";
  CHECK(
      surely(part + "task a every 1 year / 21 { count n }; task b every 1 year / 7 replaces a { }",
             "times(n, within: 100 years)") == 1400);
  CHECK(surely(part + "task a when f.age >= 0.1 h { restore f }", "times(a, within: 1000 h)") ==
        10'000);
}

TEST_CASE("totals cover (0, T], and the response to what has failed from the start") {
  CHECK(surely(failing_at("f", 9) + "fails when f; task t every 1 h from 0 h { cost 1 EUR }",
               "cost(within: 3 h)") == 3);
  const std::string broken = "fault f ~ probability(100%); fails when f\n";
  CHECK(surely(broken + "task t when f { restore f; cost 5 EUR }", "cost(within: 3 h)") == 5);
  CHECK(surely(broken + "task t every 9 h from 0 h { restore f }", "unavailability(at: 1 h)") == 0);
  CHECK(surely(broken + "task t when f { restore f }", "failures(within: 3 h)") == 1);
}

TEST_CASE("a task that is running is not started again, but one that has just ended is") {
  const std::string part = failing_at("f", 99) + "fails when f\n";
  CHECK(surely(part + "task t every 1 h takes 1.5 h { }", "times(t, within: 10 h)") == 4);
  CHECK(surely(part + "task t every 1 h takes 1 h { }", "times(t, within: 10 h)") == 9);
}

TEST_CASE("a task that waits for its crew is not started again") {
  CHECK(surely(failing_at("f", 2) +
                   "fails when f; crew c: 1\n"
                   "task a when f takes 2 h uses c { do b }; task b when f uses c { }",
               "times(b, within: 9 h)") == 1);
}

TEST_CASE("at time 0 a task counts only if an event asked for it") {
  const std::string tasks =
      "fails when f; task i every 12 h from 0 h { cost 1 EUR }; task j when f { do i }";
  CHECK(surely(failing_at("f", 9) + tasks, "cost(within: 1 h)") == 0);
  CHECK(surely(failing_at("f", 0) + tasks, "cost(within: 1 h)") == 1);
}

TEST_CASE("a crew serves first come, first served") {
  const std::string shop = failing_at("a", 1) + failing_at("b", 3) + failing_at("c", 2) +
                           "fails when a; crew depot: 1\n"
                           "task ta when a takes 5 h uses depot { }\n"
                           "task tb when b takes 1 h uses depot { }\n"
                           "task tc when c takes 2 h uses depot { }";
  CHECK(surely(shop, "times(tc, within: 7.9 h)") == 0);
  CHECK(surely(shop, "times(tc, within: 8 h)") == 1);
  CHECK(surely(shop, "times(tb, within: 8.9 h)") == 0);
  CHECK(surely(shop, "times(tb, within: 9 h)") == 1);
}

TEST_CASE("offline time is unavailability, but no failure, and redundancy covers it") {
  const std::string door = "component Door(start: time) {\n" + failing_at("f", 99) +
                           "fails when f; task t every 10 h from start takes 2 h offline { } }";
  const std::string doors = "part a: Door(start: 1 h); part b: Door(start: 2 h)\n";
  CHECK(surely(doors + "fails when a or b", "unavailability(within: 10 h)", door) == 0.3);
  CHECK(surely(doors + "fails when a and b", "unavailability(within: 10 h)", door) == 0.1);
  CHECK(surely(doors + "fails when spare(a, b)", "unavailability(within: 10 h)", door) == 0.1);
  CHECK(surely(doors + "fails when a or b", "failures(within: 10 h)", door) == 0);
}

TEST_CASE("causes go to the fault that moved last") {
  const ir::Scenario scenario = member_scenario(
      "fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 3 / h)\n"
      "fault c ~ exponential(rate: 9 / h); fails when delay(a and b, 1 h)",
      "causes(within: 100 h)");
  const auto rows = simulate(scenario, jit::compile_simulator, 100'000).measures[0].rows;
  REQUIRE(rows.size() == 2);
  CHECK(rows[0].name == "a");
  CHECK(std::abs(rows[0].points[0].value - 0.75) <= 4.5 * standard_error(rows[0].points[0]));
}

TEST_CASE("a fault that flickers unseen is in the right state when it comes into view") {
  const std::string flicker =
      "fault f ~ exponential(rate: 1 / h); fails when f and g\n"
      "task t every 1 h from 2 h { restore f }\n";
  const auto check_at = [&](double hours, const std::string& more, double exposure) {
    const std::string members = flicker + failing_at("g", hours) + more;
    const std::string measure = "unreliability(at: " + std::to_string(hours) + " h)";
    const ir::Model model = member_scenario(members, measure).model;
    CHECK(std::ranges::any_of(ir::compile(model, ir::Purpose::Simulation).variables,
                              [](const ir::Variable& v) { return v.stopwatch.has_value(); }));
    check_estimate(members, measure, 1 - std::exp(-exposure));
  };
  check_at(1.5, "", 1.5);
  check_at(7.25, "", 0.25);
  // The fault moves before the task of the same instant runs.
  check_at(7, "", 1);
  check_at(7.75, failing_at("k", 7.5) + "task u when k { restore f }", 0.25);
  check_at(7.75, failing_at("k", 7.5) + "trigger f when k chance 0.5", 0.75 + std::log(2));
  check_at(7.75, failing_at("k", 6.5) + "trigger f when k", 0.75);
}

TEST_CASE("a run ends when only idle inspections are left") {
  const ir::Scenario scenario =
      member_scenario(failing_at("a", 2) + failing_at("b", 1) +
                          "fault c ~ probability(0%); fails when pand(a, b) or c\n"
                          "task t every 1 h { if c { restore c } }",
                      "mttf()");
  for (const sampling::SimulatorFactory engine : {sim::make_interpreter, jit::compile_simulator}) {
    CHECK(simulate(scenario, engine, 2).measures[0].points[0].value == infinite);
  }
}

TEST_CASE("a loop that takes no time names one of its tasks") {
  const std::string members = failing_at("f", 1) + failing_at("g", 1) + "fails when f\n" +
                              "task spin when g { if f { do spin } }";
  const ir::Scenario scenario = member_scenario(members, "times(spin, within: 2 h)");
  for (const sampling::SimulatorFactory engine : {sim::make_interpreter, jit::compile_simulator}) {
    try {
      simulate(scenario, engine, 1);
      FAIL("no error");
    } catch (const ir::ModelError& error) {
      CHECK(error.kind == ir::ModelError::Kind::ZeroTimeLoop);
      CHECK(error.span == scenario.model.tasks[0].span);
    }
  }
}

TEST_CASE("a failure that may never come is an error, not a hang") {
  const ir::Scenario scenario =
      member_scenario("fault f ~ 2 h; fails when f; task t every 1 h { restore f }", "mttf()");
  CHECK_THROWS_WITH_AS(simulate(scenario, jit::compile_simulator, 1),
                       doctest::Contains("had not met this event"), ir::ModelError);
}
