#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include "driver/evaluate.h"
#include "driver/plan/cross_check.h"
#include "frontend/program.h"
#include "frontend/source/render.h"
#include "tests/support/process.h"

namespace ftm::driver {
namespace {

constexpr const char* plant_model = R"(
component Pair {
  fault main ~ exponential(rate: 1 / h)
  fault standby ~ exponential(rate: 1 / h) dormant 0
  fails when spare(main, standby)
}
component Plant {
  fault pipe ~ weibull(shape: 2, scale: 3 h)
  part pair[3]: Pair
  fails when pipe or all(pair)
}
component Static {
  fault a ~ exponential(rate: 1 / h)
  fault b ~ exponential(rate: 2 / h)
  fails when a and b
}
component Leaking {
  fault leak ~ fixed(1 h)
  fault bearing ~ weibull(shape: 2, scale: 10 h)
  accelerate bearing by 2 * leak.phase - 1
  fails when bearing
}
component Dripping {
  fault leak ~ fixed(1 h)
  fault bearing ~ weibull(shape: 2, scale: 10 h)
  accelerate bearing by 3 when leak
  fails when bearing
}
component Mended {
  fault f ~ exponential(rate: 0.5 / h) repair exponential(rate: 1 / h)
  fails when f
}
component TwoMended {
  part unit[2]: Mended
  fails when all(unit)
}
component OneCrew {
  fault f[2] ~ exponential(rate: 0.5 / h)
  fails when all(f)
  crew depot: 1
  task mend_1 when f[1] takes exponential(rate: 1 / h) uses depot { restore f[1] }
  task mend_2 when f[2] takes exponential(rate: 1 / h) uses depot { restore f[2] }
}
)";

ScenarioResults evaluated(const std::string& type, const std::string& measure,
                          const RunOptions& options = {}) {
  frontend::Program program = frontend::Program::from_text(plant_model);
  auto scenarios = program.select({.measures = {measure}, .of = type});
  REQUIRE_MESSAGE(scenarios, frontend::render_text(program.diagnostics().all(), program.sources()));
  return evaluate(*scenarios->make(0), options).results;
}

void check_answer(const ScenarioResults& results, const std::string& engine, double expected) {
  const Result& result = results.measures.at(0);
  const Bounded& found = result.points.at(0);
  CHECK(result.engine == engine);
  CHECK(found.error() <= (result.runs ? 0.05 : 1e-6) * expected);
  CHECK(std::abs(found.value - expected) <= (result.runs ? 2.3 : 1) * found.error() + 1e-14);
}

double pair_fails(double time) { return 1 - (1 + time) * std::exp(-time); }
double plant_survives(double time) {
  return std::exp(-time * time / 9) * (1 - std::pow(pair_fails(time), 3));
}

TEST_CASE("each question goes to the best engine that applies") {
  check_answer(evaluated("Static", "mttf()"), "exact", 1 + 0.5 - 1.0 / 3);
  check_answer(evaluated("Pair", "unreliability(at: 2 h)"), "markov", pair_fails(2));
  check_answer(evaluated("Dripping", "unreliability(at: 3 h)"), "bayes", 1 - std::exp(-0.49));
  check_answer(evaluated("Leaking", "unreliability(at: 3 h)"), "jit", 1 - std::exp(-0.49));
}

TEST_CASE("modules that no one engine can solve together are solved apart") {
  check_answer(evaluated("Plant", "reliability(at: 2 h)"), "exact+markov", plant_survives(2));
  double mean = 0;
  for (int step = 0; step < 30'000; ++step) mean += plant_survives((step + 0.5) * 1e-3) * 1e-3;
  const Result life = evaluated("Plant", "mttf()").measures.at(0);
  CHECK(life.engine == "exact+markov");
  CHECK(life.points[0].value == doctest::Approx(mean).epsilon(1e-7));
  const double time = evaluated("Plant", "time_to(reliability: 0.7)").measures[0].points[0].value;
  CHECK(plant_survives(time) == doctest::Approx(0.7).epsilon(1e-7));
}

TEST_CASE(
    "first passage is not split across an AND of repaired parts, nor anything across a crew") {
  check_answer(evaluated("TwoMended", "mttf()"), "markov", 5);
  check_answer(evaluated("OneCrew", "unavailability(within: forever)"), "markov", 0.2);
}

TEST_CASE("a formula may mix a solved answer with a simulated one") {
  const auto mixed = evaluated("Leaking", "unreliability(at: 3 h) * mttf(leak) / 1 h");
  check_answer(mixed, "exact+jit", 1 - std::exp(-0.49));
}

TEST_CASE("a number of runs asks for simulation, where that applies") {
  check_answer(evaluated("Static", "mttf()", {.runs = 100'000}), "jit", 7.0 / 6);
  CHECK(evaluated("Static", "mttf()", {.runs = 10}).measures[0].engine == "sim");
  check_answer(evaluated("Static", "cut_sets()", {.runs = 10}), "exact", 1);
}

TEST_CASE("a cross-check runs every engine that applies") {
  const auto engines = [](const std::string& type, const std::string& measure) {
    const CrossCheck check = evaluated(type, measure, {.cross_check = true}).cross_checks.at(0);
    CHECK(check.disagreement.empty());
    std::string names;
    for (const Result& result : check.results) names += result.engine + " ";
    return names;
  };
  CHECK(engines("Static", "unreliability(at: 0 h .. 9 h step 0.01 h)") ==
        "exact markov stpn bayes jit sim ");
  CHECK(engines("Plant", "mttf()") == "exact+markov bayes jit sim ");
  CHECK(engines("OneCrew", "causes(within: 5 h)") == "markov stpn jit sim ");
  CHECK(engines("Static", "cut_sets()") == "exact ");
}

TEST_CASE("engines disagree only beyond their errors") {
  const auto solved = [](double value, double error) {
    return Result{.engine = "exact", .points = {{value, value - error, value + error}}};
  };
  const Result sampled{.engine = "jit", .points = {{1, 0.99, 1.01}}, .runs = 1000};
  CHECK(find_disagreement({solved(1, 1e-9), solved(1 + 1.5e-9, 1e-9)}).empty());
  CHECK_FALSE(find_disagreement({solved(1, 1e-9), solved(1 + 3e-9, 1e-9)}).empty());
  CHECK(find_disagreement({solved(1.015, 0), sampled}).empty());
  CHECK(find_disagreement({solved(1.03, 0), sampled}) == "exact gives 1.03 and jit gives 1");
  CHECK(find_disagreement({solved(ir::forever, 0), solved(ir::forever, 0)}).empty());
  CHECK_FALSE(find_disagreement({solved(ir::forever, 0), sampled}).empty());
}

TEST_CASE("the one in twenty intervals that miss on a long curve raise no alarm") {
  std::mt19937_64 random(1);
  std::normal_distribution<double> noise;
  Result truth{.engine = "exact", .axis = ir::Axis{{}, {.time = 1}}};
  Result sampled{.engine = "jit", .runs = 1000};
  for (int point = 0; point < 20'000; ++point) {
    const double value = noise(random);
    truth.axis->points.push_back(point);
    truth.points.push_back(Bounded::exactly(0));
    sampled.points.push_back({value, value - 1.96, value + 1.96});
  }
  CHECK(find_disagreement({truth, sampled}).empty());
  sampled.points[77] = {8, 8 - 1.96, 8 + 1.96};
  CHECK(find_disagreement({truth, sampled}).ends_with("at 77 h"));
}

TEST_CASE("the command line explains a plan, and names the line that rules an engine out") {
  const test::Scratch folder;
  folder.write("plant.ftm", plant_model);
  const auto run = [&](const std::string& flags) {
    return test::shell(folder, "ftm run plant.ftm " + flags);
  };
  const test::Finished plan = run("--of Plant --measure 'mttf()' --explain-plan --precision 5%");
  CHECK(plan.status == 0);
  CHECK(test::has(plan.error, "solved once for 3 alike"));
  CHECK(test::has(plan.error, "--precision had no effect"));

  const test::Finished forced = run("--of Plant --measure 'mttf()' --engine markov");
  CHECK(forced.status == 1);
  CHECK(test::has(forced.error, "error[E0704]"));
  CHECK(test::has(forced.error, "plant.ftm:8:"));

  const test::Finished none = run("--of Leaking --measure 'unavailability(within: forever)'");
  CHECK(none.status == 1);
  CHECK(test::has(none.error, "no engine can answer"));
}

}  // namespace
}  // namespace ftm::driver
