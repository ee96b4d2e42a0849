#include <bitset>
#include <numbers>
#include <random>

#include <fmt/format.h>

#include "tests/support/answers.h"
#include "tests/support/process.h"

namespace ftm::tests {
namespace {

using driver::Engine;
using std::exp;

constexpr const char* models = R"(
param speed = 1 / h
component Series {
  fault a ~ exponential(rate: speed)
  fault b ~ exponential(rate: 2 / h)
  fails when a or b
}
component Aged {
  fault f ~ weibull(shape: 2, scale: 2 h)
  fails when f
}
component Watched {
  fault f ~ exponential(rate: 0.1 / h)
  alarm bell on f detects 80% spurious 0.05 / h
  fails when f
}
component Mended {
  fault f ~ exponential(rate: 1 / h) repair exponential(rate: 3 / h)
  fails when f
}
component Renewed {
  fault f ~ exponential(rate: 1 / h)
  fails when f
  task mend when f { restore f; cost 10 EUR }
  task look every 1 h { restore f }
}
component RareOrder {
  fault a ~ weibull(shape: 2, scale: 1e4 h)
  fault b ~ exponential(rate: 1e-8 / h)
  fault c ~ exponential(rate: 1e-8 / h)
  fault d ~ probability(1e-8)
  fails when pand(a, b) or (c and d)
}
component RareSpare {
  fault main ~ exponential(rate: 1e-6 / h)
  fault reserve ~ exponential(rate: 1e-6 / h) dormant 0
  fault worn ~ erlang(stages: 2, rate: 2e-6 / h)
  fails when spare(main, reserve) or worn
}
component RareTogether {
  fault pump[2] ~ exponential(rate: 1e-7 / h)
  common pump ~ beta_factor(0.1)
  fault supply ~ exponential(rate: 3e-8 / h)
  trigger pump when supply
  alarm bell on supply detects 50% spurious 1.5e-8 / h
  fails when all(pump)
}
)";

driver::Result by(Engine engine, const std::string& type, const std::string& measure,
                  const std::string& text = models) {
  driver::RunOptions options{.engine = engine};
  if (is_simulator(engine)) options.runs = 20'000;
  return results_of(text, {.measures = {measure}, .of = type}, options).at(0);
}

void check_all(std::initializer_list<Engine> engines, const std::string& type,
               const std::string& measure, double truth) {
  for (const Engine engine : engines) check_result(by(engine, type, measure), truth);
}

double failed_by(double rate, double time) { return -std::expm1(-rate * time); }

TEST_CASE("evidence before, at and after the time that is asked about") {
  const auto engines = {Engine::Exact, Engine::Markov, Engine::Sim};
  check_all(engines, "Series", "unavailability(a, at: 1 h) given (failed at 1 h)",
            failed_by(1, 1) / failed_by(3, 1));
  check_all(engines, "Series", "unreliability(a, at: 0.5 h) given (failed at 1 h)",
            failed_by(1, 0.5) / failed_by(3, 1));
  check_all(engines, "Series", "reliability(a, at: 2 h) given (failed at 1 h)",
            exp(-2) * failed_by(2, 1) / failed_by(3, 1));
  check_all(engines, "Series", "unavailability(a, at: 1.5 h) given (a at 2 h, not a at 1 h)",
            failed_by(1, 0.5) / failed_by(1, 1));
  check_all(engines, "Series", "unreliability(at: 1 h) given (not failed at 0 h)", failed_by(3, 1));
  check_all(engines, "Series", "unreliability(a, at: forever) given (not a at 1 h)", 1);
  check_all(engines, "Series", "unavailability(b, at: 1 h) given (failed at 1 h, not a at 1 h)", 1);
}

TEST_CASE("a survivor's remaining life") {
  const auto engines = {Engine::Exact, Engine::Jit};
  check_all(engines, "Aged", "reliability(at: 3 h) given (not f at 2 h)", exp(1 - 2.25));
  check_all(engines, "Aged", "time_to(reliability: 0.5) given (not f at 2 h)",
            2 * std::sqrt(1 + std::log(2)));
  check_all(engines, "Aged", "mttf() given (not f at 2 h)",
            2 + exp(1) * std::sqrt(std::numbers::pi) * std::erfc(1));
  check_all(engines, "Series", "mttf(a) given (a at 1 h)", 1 - exp(-1) / failed_by(1, 1));
  check_all(engines, "Series", "unavailability(a, within: 1 h) given (a at 1 h)",
            exp(-1) / failed_by(1, 1));
}

TEST_CASE("alarms may miss and may be false") {
  const double fault = failed_by(0.1, 2);
  const double spurious = failed_by(0.05, 2);
  const double rings = fault * (1 - 0.2 * (1 - spurious));
  const auto engines = {Engine::Exact, Engine::Markov, Engine::Sim};
  check_all(engines, "Watched", "unavailability(at: 2 h) given (bell at 2 h)",
            rings / (rings + (1 - fault) * spurious));
  check_all(engines, "Watched", "unavailability(at: 2 h) given (not bell at 2 h)",
            0.2 * fault / (1 - 0.8 * fault));
}

TEST_CASE("a repaired fault forgets the evidence") {
  const auto engines = {Engine::Auto, Engine::Markov, Engine::Sim};
  const double stays = 0.25 + 0.75 * exp(-4 * 0.5);
  check_all(engines, "Mended", "unavailability(at: 1.5 h) given (f at 1 h)", stays);
  check_all(engines, "Mended", "unavailability(at: 0.5 h) given (f at 1 h)",
            stays * failed_by(4, 0.5) / failed_by(4, 1));
  check_all(engines, "Mended", "reliability(at: 1 h) given (not f at 1 h)",
            exp(-1) / (1 - 0.25 * failed_by(4, 1)));
  check_all({Engine::Markov}, "Mended", "unavailability(within: forever) given (f at 1 h)", 0.25);
  // An observation sees the instant after its tasks, so this one is sure.
  check_all({Engine::Sim}, "Renewed", "cost(within: 2 h) given (not f at 1 h)", 20);
  CHECK_THROWS_AS(by(Engine::Exact, "Mended", "unavailability(at: 2 h) given (f at 1 h)"),
                  driver::Unanswerable);
}

TEST_CASE("simulation steers towards evidence that plain runs would never meet") {
  const auto engines = {Engine::Sim, Engine::Jit};
  // The order has the chance 1e-16 / 3, and the other pair 1e-16.
  check_all(engines, "RareOrder", "unavailability(a, at: 1 h) given (failed at 1 h)", 0.25);
  check_all(engines, "RareSpare", "unavailability(worn, at: 1 h) given (failed at 1 h)", 0.8);
  check_all(engines, "RareSpare", "unreliability(at: 0.5 h) given (failed at 1 h)", 0.25);
  check_all(engines, "RareTogether", "unavailability(supply, at: 1 h) given (failed at 1 h)", 0.75);
  check_all(engines, "RareTogether", "unavailability(supply, at: 1 h) given (bell at 1 h)", 0.5);
  check_all(engines, "Aged", "reliability(at: 20.1 h) given (not f at 20 h)", exp(100 - 101.0025));
}

TEST_CASE("evidence reaches all measures on its left, and the models of `with`") {
  check_all({Engine::Exact, Engine::Sim}, "Series",
            "unavailability(a, at: 1 h) + (unavailability(a, at: 1 h) with (speed: 2 / h)) "
            "given (failed at 1 h)",
            failed_by(1, 1) / failed_by(3, 1) + failed_by(2, 1) / failed_by(4, 1));
  check_all({Engine::Exact}, "Series",
            "unavailability(a, at: 1.5 h) given (a at 2 h) given (not a at 1 h)",
            failed_by(1, 0.5) / failed_by(1, 1));
}

TEST_CASE("a posterior ranks the suspects beside their priors") {
  for (const Engine engine : {Engine::Exact, Engine::Markov, Engine::Sim}) {
    const driver::Result result = by(engine, "Series", "posterior(at: 1 h) given (failed at 1 h)");
    REQUIRE(result.table);
    REQUIRE(result.table->rows.size() == 2);
    check_result(result, 1);
    for (const int rate : {2, 1}) {
      const driver::TableRow& row = result.table->rows[2 - rate];
      CHECK(row.name == (rate == 2 ? "b" : "a"));
      CHECK(covers(result, row.cells[0][0], failed_by(rate, 1) / failed_by(3, 1)));
      CHECK(covers(result, row.cells[1][0], failed_by(rate, 1)));
    }
  }
  const driver::Result chosen = by(Engine::Exact, "Watched", "posterior(at: 1 h, of: [bell])");
  REQUIRE(chosen.table->rows.size() == 1);
  CHECK(chosen.table->rows[0].name == "bell");
}

TEST_CASE("impossible evidence is an error that marks the conflict, and no more") {
  const test::Scratch folder;
  folder.write("model.ftm", models + std::string(R"(
study doubt of Series {
  measure m = unreliability(at: 3 h) given (
    a at 1 h,


    b at 1.5 h,


    not a at 2.5 h,
  )
})"));
  for (const std::string engine : {"auto", "exact", "markov", "sim"}) {
    const test::Finished done = shell(folder, "ftm run model.ftm --engine " + engine);
    INFO(engine, done.error);
    CHECK(done.status == 1);
    CHECK(test::has(done.error, "E1402"));
    CHECK(test::has(done.error, "    a at 1 h"));
    CHECK(test::has(done.error, "not a at 2.5 h"));
    CHECK_FALSE(test::has(done.error, "b at 1.5 h"));
  }
}

/// A tree over faults with known chances by the hours 1, 2 and 3, and its truth table.
struct RandomTree {
  static constexpr int faults = 5;

  explicit RandomTree(std::mt19937& random) {
    for (int i = 0; i < faults; ++i) {
      rates.push_back(std::pow(10, -static_cast<double>(random() % 30) / 10));
      text += fmt::format("fault e{} ~ exponential(rate: {} / h)\n", i, rates.back());
      holds.emplace_back();
      for (unsigned state = 0; state < 1U << faults; ++state) holds[i][state] = state >> i & 1;
    }
    for (int i = faults; i < faults + 4; ++i) {
      const std::size_t a = random() % holds.size();
      const std::size_t b = random() % holds.size();
      const std::size_t kind = random() % 4;
      text += fmt::format("gate e{} = e{} {} e{}\n", i, a,
                          std::array{"and", "or", "xor", "and not"}[kind], b);
      holds.push_back(std::array{holds[a] & holds[b], holds[a] | holds[b], holds[a] ^ holds[b],
                                 holds[a] & ~holds[b]}[kind]);
    }
    text = "component Tree {\n" + text + "fails when e8\n}";
  }

  /// By trying each hour in which each fault may come.
  double chance_of(const std::vector<std::pair<std::size_t, int>>& events_at_hours) const {
    double total = 0;
    for (int history = 0; history < 1 << 2 * faults; ++history) {
      double chance = 1;
      std::array<unsigned, 4> states{};
      for (int i = 0; i < faults; ++i) {
        const int start = history >> 2 * i & 3;
        chance *= exp(-rates[i] * start) * (start < 3 ? failed_by(rates[i], 1) : 1);
        for (int hour = start + 1; hour <= 3; ++hour) states[hour] |= 1U << i;
      }
      for (const auto& [event, hour] : events_at_hours) chance *= holds[event][states[hour]];
      total += chance;
    }
    return total;
  }

  std::string text;
  std::vector<double> rates;
  std::vector<std::bitset<1U << faults>> holds;
};

TEST_CASE("random trees and evidence agree with brute force") {
  std::mt19937 random(8);
  int possible = 0;
  for (int round = 0; round < 60; ++round) {
    const RandomTree tree(random);
    std::vector<std::pair<std::size_t, int>> events(3);
    for (auto& event : events) event = {3 + random() % 6, static_cast<int>(1 + random() % 3)};
    const std::string measure = fmt::format(
        "unavailability(e{}, at: {} h) given (e{} at {} h, e{} at {} h)", events[2].first,
        events[2].second, events[0].first, events[0].second, events[1].first, events[1].second);
    INFO(tree.text, measure);
    const double likelihood = tree.chance_of({events[0], events[1]});
    possible += likelihood > 0 ? 1 : 0;
    for (const Engine engine : {Engine::Exact, Engine::Markov, Engine::Sim}) {
      if (likelihood == 0) {
        CHECK_THROWS_AS(by(engine, "Tree", measure, tree.text), ir::ModelError);
      } else if (engine != Engine::Sim || round % 3 == 0) {
        check_result(by(engine, "Tree", measure, tree.text), tree.chance_of(events) / likelihood);
      }
    }
  }
  CHECK(possible > 30);
}

}  // namespace
}  // namespace ftm::tests
