#include <cmath>

#include "backends/sampling/streams.h"
#include "tests/decisions/studied.h"
#include "tests/simulation/runs.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

constexpr const char* bank_model = R"(
param pumps = 2
param life = 10 h
param horizon = life / 2
component Bank {
  fault pump[pumps] ~ exponential(mean: life)
  fails when all(pump)
}
study choices of Bank {
  vary life in [10 h, 20 h]
  measure mean = mttf()
  measure three = mean with (pumps: 3)
  measure gain = three - mean
  measure nested = (gain with (life: 2 * life)) with (pumps: 1)
  measure same = mean - (mean with (life: 20 h))
  measure derived = unreliability(at: horizon) with (life: 4 h)
  require (mean with (pumps: 1)) < mean
})";

TEST_CASE("`with` changes values and structure, nests, and reaches what depends on a parameter") {
  const StudyResults study = studied(bank_model);
  for (const driver::ScenarioResults& scenario : study.scenarios) {
    const double life = scenario.parameters[0].value;
    const std::vector<double> expected{1.5 * life,        life * 11 / 6,
                                       life / 3,          2 * life * 5 / 6,
                                       1.5 * (life - 20), std::pow(1 - std::exp(-0.5), 2)};
    for (std::size_t i = 0; i < expected.size(); ++i) {
      CHECK(std::abs(value_of(scenario.measures[i]) - expected[i]) < 1e-7);
    }
    CHECK(scenario.requirements[0].verdict == backends::Verdict::Holds);
  }
}

TEST_CASE("a measure may bear the name of the fault that it asks about") {
  const StudyResults study = studied(R"(
component Lamp { fault bulb ~ exponential(rate: 1 / h); fails when bulb }
study lit of Lamp { measure bulb = failures(bulb, within: 1 h) })");
  CHECK(value_of(study.scenarios[0].measures[0]) == near(1 - std::exp(-1.0), 1e-8));
}

TEST_CASE("a simulated difference from the same parameters is exactly 0") {
  const Result same = studied(bank_model, {Engine::Sim, 100}).scenarios[1].measures[4];
  CHECK(same.points[0].low == 0);
  CHECK(same.points[0].high == 0);
}

TEST_CASE("with named streams, sim and jit agree bit for bit, and with the plain stream in law") {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const RandomModel model = random_model(seed, {.coaches = 1 + static_cast<int>(seed % 2)});
    INFO(model.text);
    const ir::Scenario scenario = scenario_of(model.text, model.measures, "System", "care");
    ir::Network network = ir::compile(scenario.model, ir::Purpose::Simulation);
    sampling::Recording recording = sampling::recording_for(network);
    recording.streams = sampling::separate_streams(network);
    const std::atomic<bool> stop = false;
    std::vector<double> interpreted(200 * recording.row_size());
    std::vector<double> compiled = interpreted;
    sim::make_interpreter(network, recording)->run(1, 0, interpreted, stop);
    jit::compile_simulator(network, recording)->run(1, 0, compiled, stop);
    CHECK((interpreted == compiled));

    const auto plain = driver::evaluate(scenario, {Engine::Sim, 1000}).results.measures;
    const auto named =
        driver::evaluate(scenario, {.engine = Engine::Sim, .runs = 1000, .in_step = true})
            .results.measures;
    for (std::size_t i = 0; i < plain.size(); ++i) {
      const backends::Bounded& a = plain[i].points.back();
      const backends::Bounded& b = named[i].points.back();
      CHECK(std::abs(a.value - b.value) <= 2.3 * std::hypot(a.error(), b.error()) + 1e-9);
    }
  }
}

constexpr const char* shop_model = R"(
param detection = 50%
param spares = 1
component Shop {
  fault extra[spares] ~ weibull(shape: 2, scale: 1 h)
  fault flaw ~ exponential(rate: 1 / h)
  fault noise ~ exponential(rate: 3 / h)
  fault slow ~ exponential(rate: 0.02 / h)
  alarm seen on flaw detects detection
  task mend when flaw { if not seen { cost 10 EUR }; restore flaw }
  task calm when noise { restore noise; if chance(0.5) { cost 30 EUR } }
  task swap when any(extra) { restore extra; count swapped }
  fails when slow
}
policy as_is for Shop {}
policy renewing for Shop { task renew every 1 h { restore extra; cost 1 EUR } }
study shop of Shop under as_is, renewing {
  measure bill = cost(within: 4 h) + 0 EUR * times(swapped, within: 4 h)
})";

TEST_CASE("runs stay in step when one scenario draws more numbers than the other") {
  const RunOptions options{Engine::Sim, 2000};
  const StudyResults study = studied(shop_model, options);
  const driver::ScenarioResults& renewing = study.scenarios[1];
  CHECK(renewing.baseline == "as_is");
  CHECK(value_of(renewing.differences[0]) == near(4, 1e-9));
  CHECK(half_width(renewing.differences[0].points[0]) <
        0.3 * half_width(renewing.measures[0].points[0]));

  const std::string bill = "cost(within: 4 h) + 1e-9 EUR * times(swapped, within: 4 h)";
  const Result gap = measured(shop_model, bill + " - ((" + bill + ") with (spares: 3))", options);
  CHECK(std::abs(value_of(gap)) < 1e-6);
}

TEST_CASE("the interval of a difference covers the truth, however seldom the runs differ") {
  constexpr int seeds = 200;
  for (const double detection : {0.9, 0.52, 0.502}) {
    const std::string gap =
        "cost(within: 4 h) - (cost(within: 4 h) with (detection: " + std::to_string(detection) +
        "))";
    frontend::Program program = frontend::Program::from_text(shop_model);
    const ir::Scenario scenario = *program.select({.measures = {gap}})->make(0);
    int covered = 0;
    for (int seed = 0; seed < seeds; ++seed) {
      const RunOptions options{.engine = Engine::Sim, .runs = 200, .seed = 100U + seed};
      const Result result = driver::evaluate(scenario, options).results.measures[0];
      covered += covers(result.points[0], 40 * (detection - 0.5)) ? 1 : 0;
    }
    // 95%, less three standard errors.
    CHECK_MESSAGE(covered >= 0.95 * seeds - 3 * std::sqrt(0.95 * 0.05 * seeds), detection);
  }
}

}  // namespace
}  // namespace ftm::tests
