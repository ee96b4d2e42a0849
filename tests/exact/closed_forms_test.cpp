#include <numbers>

#include <fmt/core.h>

#include "tests/exact/answers.h"

using namespace ftm;
using namespace ftm::tests;
using std::exp;
using std::expm1;

namespace {

const std::string two_rates =
    "fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 2 / h)\n";

}  // namespace

TEST_CASE("a shared event counts once, and instances of one type count each") {
  check_answer(two_rates + "fault s ~ exponential(rate: 0.5 / h); fails when (a or s) and (b or s)",
               "reliability(at: 1 h)", exp(-0.5) * (1 - expm1(-1.0) * expm1(-2.0)));
  const std::string pair = "component P { fault f ~ probability(10%); fails when f }\n" +
                           component("part p[2]: P; fails when all(p)");
  check_point(solution_in(outcome_of(pair, "unreliability(at: 1 h)")), 0, 0.01);
}

TEST_CASE("tiny chances keep their digits on both sides") {
  check_answer("fault f[3] ~ exponential(rate: 1 FIT); fails when all(f)", "unreliability(at: 1 h)",
               std::pow(-expm1(-1e-9), 3));
  check_answer(two_rates + "fails when a or b", "reliability(at: 100 h)", exp(-300));
  check_answer(two_rates + "fails when not (a and b)", "availability(at: 1e-20 h)", 2e-40);
}

TEST_CASE("a constant event has an answer") {
  const std::string model = two_rates + "gate g = a and not a; gate t = a or not a; fails when a";
  check_answer(model, "unavailability(g, at: 1 h)", 0);
  check_answer(model, "unavailability(t, within: 1 h)", 1);
  check_answer(model, "cut_sets(g)", 0);
  CHECK(answer(model, "cut_sets(t)").rows.at(0).name == "always");
  check_answer("fault f ~ exponential(rate: 0 / h); fails when f", "mttf()", ir::forever);
}

TEST_CASE("mean times") {
  check_answer(two_rates + "fails when a and b", "mttf()", 1 + 0.5 - 1.0 / 3);
  check_answer(two_rates + "fails when a", "mttf(b)", 0.5);
  for (const double shape : {0.2, 1.5, 40.0}) {
    check_answer(fmt::format("fault f ~ weibull(shape: {}, scale: 3e7 h); fails when f", shape),
                 "mttf()", 3e7 * std::tgamma(1 + 1 / shape), 1e-9);
  }
  check_answer("fault f ~ lognormal(median: 1 s, sigma: 4); fails when f", "mttf()", exp(8) / 3600,
               1e-9);
  check_answer("fault f ~ normal(mean: 1000 h, sd: 1 s); fails when f", "mttf()", 1000, 1e-9);
  check_answer("fault f[2] ~ empirical([1 h, 2 h, 7 h]); fails when all(f)", "mttf()", 42.0 / 9);
  check_answer(two_rates + "fault p ~ probability(99.9%); fails when a and p", "mttf()",
               ir::forever);
  check_answer("fault p ~ probability(1); fails when p", "mttf()", 0);
  check_answer(
      "fault quick ~ fixed(1 h); fault odd ~ probability(1e-20)\n"
      "fault slow ~ exponential(mean: 1e23 h); fails when (quick and not odd) or slow",
      "mttf()", 1001, 1e-9);
}

TEST_CASE("times to a reliability") {
  check_answer(two_rates + "fails when a or b", "time_to(reliability: 0.9)", -std::log(0.9) / 3);
  check_answer(two_rates + "fails when a", "time_to(reliability: 1e-100)",
               100 * std::numbers::ln10);
  check_answer(
      "fault f ~ empirical([1 h, 2 h, 3 h, 4 h, 5 h, 6 h, 7 h, 8 h, 9 h, 10 h]); fails when f",
      "time_to(reliability: 0.7)", 3);
  const std::string half = two_rates + "fault p ~ probability(50%)\n";
  check_answer(half + "fails when a and p", "time_to(reliability: 0.4)", ir::forever);
  check_answer(half + "fails when a and p", "time_to(reliability: 0.5)", ir::forever);
  check_answer(half + "fails when a or p", "time_to(reliability: 0.6)", 0);
}

TEST_CASE("coming within rounding of a reliability is not reaching it") {
  const std::string half = "fault p ~ probability(50%); fault late ~ fixed(100 h)\n";
  const std::string steep = half + "fault w ~ weibull(shape: 5, scale: 1 h)\n";
  const std::string median = "time_to(reliability: 0.5)";
  check_answer(steep + "fails when w and p", median, ir::forever);
  check_answer(steep + "fails when (w and p) or late", median, 100, 2);
  check_answer(half + "fault u ~ uniform(min: 0 h, max: 1 h); fails when u and p", median, 1);
}

TEST_CASE("a mean does not miss an event that comes and goes in a short time") {
  check_answer(two_rates + "fails when a and not b", "unavailability(within: 1e6 h)", 1e-6 / 6);
  check_answer(two_rates + "fails when a and not b; task t every 1e5 h { restore all }",
               "unavailability(within: forever)", 1e-5 / 6, 1e-8);
  check_answer(two_rates +
                   "fault p ~ probability(50%) repair exponential(rate: 2 / h)\n"
                   "fails when a and p",
               "unavailability(within: 1e6 h)", 1e-6 / 12);
  check_answer(
      "fault f ~ phases(good: normal(mean: 1234 h, sd: 1 h), worn: fixed(2 h))\n"
      "fails when f is worn",
      "unavailability(within: 1e5 h)", 2e-5, 1e-8);
}

TEST_CASE("phases, alone and compared") {
  const std::string worn =
      "fault f ~ phases(good: exponential(rate: 1 / h), worn: exponential(rate: 2 / h))\n"
      "fault g ~ probability(10%)\n";
  const double in_worn = exp(-1) - exp(-2);
  const double failed = std::pow(expm1(-1), 2);
  check_answer(worn + "fails when f", "unreliability(at: 1 h)", failed, 1e-10);
  check_answer(worn + "fails when f is worn", "unavailability(at: 1 h)", in_worn, 1e-10);
  check_answer(worn + "fails when f or (f.phase >= 2 and g)", "unreliability(at: 1 h)",
               failed + in_worn / 10, 1e-10);
  check_answer(worn + "fails when f.phase + g.phase > 3", "unreliability(at: 1 h)",
               failed + in_worn / 10, 1e-10);
  check_answer("fault f ~ erlang(stages: 50_000, mean: 10 h); fails when f", "mttf()", 10, 1e-9);
}

TEST_CASE("common causes add up to each member's own total") {
  for (const std::string law :
       {"beta_factor(0.2)", "mgl(0.2, 0.3)", "alpha_factor(0.9, 0.07, 0.03)"}) {
    check_answer("fault f[3] ~ exponential(rate: 1 / h); common f ~ " + law + "; fails when all(f)",
                 "reliability(f[2], at: 2 h)", exp(-2));
  }
  check_answer(
      "fault f[2] ~ exponential(rate: 1 / h); common f ~ beta_factor(0.2); fails when all(f)",
      "reliability(at: 1 h)", exp(-0.2) * (1 - std::pow(expm1(-0.8), 2)));
}

TEST_CASE("a trigger is an Or, with one draw for all its targets") {
  const std::string model = two_rates +
                            "fault c ~ probability(40%)\n"
                            "trigger a, b when c chance 50%; fails when a and b";
  check_answer(model, "unreliability(at: 1 h)", 0.2 + 0.8 * expm1(-1.0) * expm1(-2.0));
  check_answer(model, "cut_sets()", 2);
}

TEST_CASE("repair") {
  const std::string repaired =
      "fault f ~ exponential(rate: 1 / h) repair exponential(rate: 3 / h)\n";
  check_answer(repaired + "fails when f", "unavailability(at: 0.5 h)", -expm1(-2) / 4);
  check_answer(repaired + "fails when f", "unavailability(within: 2 h)", (1 + expm1(-8) / 8) / 4);
  check_answer(repaired + "fails when f", "availability(within: forever)", 0.75);
  check_answer(repaired + two_rates + "fails when f or (a and b)", "reliability(at: 1 h)",
               exp(-1) * (1 - expm1(-1.0) * expm1(-2.0)));
  check_answer(repaired + "fault p ~ probability(20%); trigger f when p; fails when f",
               "unavailability(at: 0.5 h)", 0.2 * exp(-2) - expm1(-2) / 4);
  check_answer("fault f ~ weibull(shape: 0.5, scale: 4 h) repair 2 h; fails when f",
               "unavailability(within: forever)", 0.2);
  const std::string fixed = "fault f ~ exponential(rate: 1 / h) repair 2 h; fails when f";
  check_answer(fixed, "availability(at: 5 h)", exp(-5) + 3 * exp(-3) + exp(-1) / 2);
  check_answer(fixed, "unavailability(at: 3000 h)", 2.0 / 3);
  check_answer(fixed, "availability(within: 3 h)", (-expm1(-3) + 1 - 2 * exp(-1)) / 3);
  check_answer("fault f ~ exponential(rate: 1 FIT) repair 8 h; fails when f",
               "unavailability(at: 1 year)", 8e-9 / (1 + 8e-9), 1e-9);
  check_answer("fault f ~ probability(20%) repair uniform(min: 0 h, max: 4 h); fails when f",
               "unavailability(at: 1 h)", 0.15);
}

TEST_CASE("periodic tests") {
  const std::string tested = two_rates + "task ta every 0.1 h { if a { restore a } }\n";
  check_answer(tested + "fails when a", "unavailability(at: 0.3 h)", 0);
  check_answer(tested + "fails when a", "unavailability(at: 0.35 h)", -expm1(-0.05));
  check_answer(tested + "fails when a", "availability(within: 100 h)", -expm1(-0.1) / 0.1);
  // Tested together, both are at their worst at the same time.
  check_answer(two_rates + "task t every 1 h from 5 h { restore all }; fails when a or b",
               "availability(within: forever)", -expm1(-3) / 3);
  check_answer(two_rates +
                   "task ta every 1 h { restore a }; task tb every 2 h { restore b }\n"
                   "fails when a or b",
               "availability(within: forever)", -expm1(-3) / 3 * (1 + exp(-2)) / 2);
  const std::string pad = "fault pad ~ weibull(shape: 3, scale: 10 h); fails when pad\n";
  check_answer(pad + "task t every 4 h { restore pad }", "reliability(at: 10 h)", exp(-0.136));
  check_answer(pad + "task t every 4 h { if pad { restore pad } }", "reliability(at: 10 h)",
               exp(-1));
  double cycle = 0;
  for (int tests = 0; tests < 20; ++tests) cycle += 4 * exp(-std::pow(0.4 * tests, 3));
  check_answer(pad + "task t every 4 h { if pad { restore pad } }", "availability(within: forever)",
               10 * std::tgamma(4.0 / 3) / cycle);
}

TEST_CASE("delays") {
  const auto delayed = [](const std::string& cause, const std::string& delay) {
    return fmt::format("fault f ~ {}; fails when delay(f, {})", cause, delay);
  };
  const std::string rate = "exponential(rate: 1 / h)";
  const std::string uniform = "uniform(min: 0 h, max: 2 h)";
  check_answer(delayed(rate, uniform), "reliability(at: 300 h)", exp(-300) * expm1(2) / 2, 1e-10);
  check_answer(delayed(rate, rate), "unreliability(at: 1e-15 h)", 5e-31, 1e-10);
  check_answer(delayed(uniform, uniform), "unreliability(at: 3 h)", 0.875, 1e-10);
  check_answer(delayed("fixed(0.1 h)", "0.2 h"), "unreliability(at: 0.3 h)", 1);
  check_answer(delayed("empirical([1 h, 2 h])", "empirical([1 h, 2 h])"), "unreliability(at: 3 h)",
               0.75);
  check_answer(delayed("empirical([1 h, 2 h])", uniform), "unreliability(at: 2.5 h)", 0.5, 1e-10);
  check_answer(delayed("gamma(shape: 0.7, scale: 1 h)", "gamma(shape: 0.3, scale: 1 h)"),
               "reliability(at: 2 h)", exp(-2), 1e-9);
  check_answer(delayed(rate, "normal(mean: 50 h, sd: 0.001 h)"), "reliability(at: 53 h)",
               exp(-3 + 5e-7), 1e-9);
  check_answer(delayed(rate, "expolynomial(piece(0 h .. 1 h, 2 * t / (1 h * 1 h)))"),
               "reliability(at: 4 h)", 2 * exp(-4), 1e-10);
  const std::string two_stages =
      "expolynomial(piece(0 h .. forever, 2 / h * (exp(-t / 1 h) - exp(-2 * t / 1 h))))";
  check_answer(delayed(two_stages, two_stages), "mttf()", 3, 1e-9);
  check_answer(delayed(two_stages, "1 h"), "unreliability(at: 1.5 h)", std::pow(expm1(-0.5), 2));
  check_answer(delayed("probability(25%)", uniform), "unreliability(at: 1 h)", 0.125, 1e-10);
  check_answer(delayed("weibull(shape: 0.5, scale: 1 h)", "lognormal(median: 1 h, sigma: 1)"),
               "mttf()", 2 + exp(0.5), 1e-9);
  check_answer(delayed(rate, "gamma(shape: 400, scale: 1 h)"), "mttf()", 401, 1e-9);
  check_answer(two_rates + "fails when lead_to(a, 30%) and lead_to(a, 50%)",
               "unreliability(at: 1 h)", -0.15 * expm1(-1));
}

TEST_CASE("delays behind delays") {
  std::string event = "f";
  for (int i = 0; i < 5; ++i) event = fmt::format("delay({}, exponential(rate: 1 / h))", event);
  const std::string model = "fault f ~ exponential(rate: 1 / h); fails when " + event;
  check_answer(model, "reliability(at: 2 h)", exp(-2) * (1 + 2 + 2 + 4.0 / 3 + 2.0 / 3 + 4.0 / 15),
               1e-8);
  check_answer(model, "mttf()", 6, 1e-8);
  const std::string unit = "uniform(min: 0 h, max: 1 h)";
  check_answer(
      fmt::format("fault f ~ phases(a: {0}, b: {0}, c: {0}); fails when delay(f, {0})", unit),
      "unreliability(at: 1.5 h)", (std::pow(1.5, 4) - 4 * std::pow(0.5, 4)) / 24, 1e-8);
}

TEST_CASE("importance is infinite, tiny or behind a delay where it should be") {
  const backends::Solution table = answer(
      "fault x ~ probability(0.5); fault a ~ probability(0.5); fault b ~ probability(1e-20)\n"
      "fault c ~ probability(0.1); fault all ~ probability(0.1)\n"
      "fails when all and ((x and b) or (a and c) or (b and c and not a))",
      "importance(at: 1 h)");
  CHECK(cell(table, "all", "rrw") == ir::forever);
  CHECK(cell(table, "x", "birnbaum") == near(0.1 * 1e-20 * 0.9));

  const backends::Solution late =
      answer(two_rates + "fails when delay(a or b, uniform(min: 0 h, max: 2 h))",
             "importance(at: [1 h, 3 h])");
  const auto clear = [](double rate) { return exp(-3 * rate) * expm1(2 * rate) / (2 * rate); };
  CHECK(cell(late, "a", "birnbaum", 1) == near(clear(2), 1e-9));
  CHECK(cell(late, "a", "fussell_vesely", 1) == near((1 - clear(1)) / (1 - clear(3)), 1e-9));
  CHECK(cell(late, "a", "rrw", 1) == near((1 - clear(3)) / (1 - clear(2)), 1e-9));
  CHECK(cell(late, "a", "criticality", 1) == near((clear(2) - clear(3)) / (1 - clear(3)), 1e-9));
}

TEST_CASE("a repaired fault and the draw of its first state are one event") {
  const std::string model =
      "fault d ~ exponential(rate: 1 / h) repair exponential(rate: 3 / h)\n"
      "fault p ~ probability(80%); trigger d when p chance 50%; fault q ~ probability(10%)\n";
  const double down = 0.25 + 0.15 * std::exp(-4);
  const std::string both = model + "fails when d and q";
  check_answer(both, "unavailability(at: 1 h)", 0.1 * down);
  const backends::Solution sets = answer(both, "cut_sets(at: 1 h)");
  CHECK(sets.values[0] == 1);
  CHECK(cell(sets, "d and q", "probability") == doctest::Approx(0.1 * down));
  const backends::Solution ranking = answer(both, "importance(at: 1 h)");
  CHECK(ranking.rows.size() == 2);
  CHECK(cell(ranking, "d", "birnbaum") == doctest::Approx(0.1));
  check_answer(model + "fails when d and p", "unavailability(at: 1 h)",
               0.8 * (0.25 + 0.25 * std::exp(-4)));
}

TEST_CASE("cut sets have no probability where a trigger and its target end at different times") {
  const std::string faults = two_rates + "fault r ~ exponential(rate: 1 / h) repair 1 h\n";
  for (const std::string rule :
       {"trigger r when a; fails when r", "trigger a when r; fails when a"}) {
    const backends::Solution sets = answer(faults + rule, "cut_sets(at: 1 h)");
    CHECK(sets.values[0] == 2);
    CHECK(sets.columns == std::vector<std::string>{"order"});
  }
}
