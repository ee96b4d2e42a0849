#include <cmath>
#include <map>
#include <random>

#include <fmt/core.h>

#include "tests/decisions/studied.h"

namespace ftm::tests {
namespace {

constexpr const char* depot_model = R"(
component Door(often: rate) {
  fault jam ~ exponential(rate: often)
  fails when jam
  task mend when jam { restore jam; cost 100 EUR }
  task grease every 3 months { cost 10 EUR }
}
component Car {
  part door[2]: Door(2 / year)
  part ramp: Door(5 / year)
  fault roof ~ exponential(rate: 1 / year)
  cost 1000 EUR / year while true
  task look every 1 year { cost 7 EUR; if roof { do patch } }
  task patch { restore roof; cost 500 EUR }
  fails when any(door, ramp)
})";

TEST_CASE("a discounted cost splits into rows that add up, on every engine with rewards") {
  const double years = 1 / 1.04 + 1 / (1.04 * 1.04) + 1 / (1.04 * 1.04 * 1.04);
  const double patch = 500 * (1 - std::exp(-1.0));
  const std::map<std::string, std::map<std::string, double>> yearly{
      {"task",
       {{"mend", 900}, {"grease", 120}, {"look", 7}, {"patch", patch}, {"running costs", 1000}}},
      {"part", {{"door[1]", 240}, {"door[2]", 240}, {"ramp", 540}, {"Car", 1007 + patch}}},
      {"group", {{"door[*]", 480}, {"ramp", 540}, {"Car", 1007 + patch}}},
      {"planning", {{"planned", 127}, {"unplanned", 900 + patch}, {"running costs", 1000}}}};
  RunOptions whole{.engine = Engine::Markov};
  whole.resources.pipeline.disabled = {"split-sums"};
  for (const RunOptions& options :
       {RunOptions{}, whole, RunOptions{Engine::Sim, 3000}, RunOptions{Engine::Jit, 20'000}}) {
    for (const auto& [by, rows] : yearly) {
      CAPTURE(by);
      const Result result =
          measured(depot_model, "cost(within: 3 years, discount: 4%, by: " + by + ")", options);
      REQUIRE(result.table->rows.size() == rows.size());
      CHECK(result.runs == options.runs);
      double sum = 0;
      for (const driver::TableRow& row : result.table->rows) {
        CHECK_MESSAGE(agrees(row.cells[0][0], years * rows.at(row.name)), row.name);
        sum += row.cells[0][0].value;
      }
      CHECK(sum == near(value_of(result), 1e-10));
    }
  }
}

TEST_CASE("work that an age calls for is planned, and work with both reasons says so") {
  const Result result = measured(R"(
component Wheel {
  fault wear ~ fixed(25 h)
  fault flat ~ fixed(35 h)
  task turn when wear.age >= 10 h { restore wear; cost 1 EUR; do lift }
  task mend when flat { restore flat; cost 10 EUR; do lift }
  task lift { cost 100 EUR }
  task look every 20 h { if not flat { cost 1000 EUR } }
  fails when wear or flat
})",
                                 "cost(within: 45 h, by: planning)", {Engine::Sim, 10});
  std::map<std::string, double> rows;
  for (const driver::TableRow& row : result.table->rows) rows[row.name] = row.cells[0][0].value;
  CHECK((rows == decltype(rows){{"planned", 2004}, {"unplanned", 10}, {"either: lift", 500}}));
}

/// Three units and a ram, with or without each thing that can tie them together.
std::string plant_with(unsigned ties, std::mt19937& random) {
  const auto when = [ties](unsigned bit, const char* text) {
    return (ties & bit) != 0 ? text : "";
  };
  const auto rate = [&] { return 0.2 + 0.1 * static_cast<double>(random() % 10); };
  const char* const work = (ties & 1) != 0 ? "takes exponential(rate: 1 / h) uses depot"
                                           : when(64, "takes exponential(rate: 1 / h)");
  std::string text = fmt::format(
      "component Plant {{\n crew depot: 1\n fault f[3] ~ erlang(stages: 2, rate: {} / h)\n"
      " fault ram ~ exponential(rate: {} / h)\n fails when any(f, ram)\n"
      " task press when ram {{ restore ram; cost 7 EUR; count job }}\n",
      rate(), rate());
  for (int i = 1; i <= 3; ++i) {
    text += fmt::format(
        " task mend{0} when f[{0}] {1} {{ restore f[{0}]; count job; cost 10 EUR * ram.phase }}\n"
        " cost 3 EUR / h while f[{0}].phase >= 2\n",
        i, work);
  }
  return text + when(2, " trigger f[1], f[2] when ram chance 0.5\n") +
         when(4, " accelerate f[2] by 3 when f[3].phase >= 2\n") +
         when(8,
              " task look every 2 h { if f[1].phase == 2 { restore f[1], f[3]; cost 5 EUR } }\n") +
         when(16, " task sweep when failed { restore all }\n") +
         when(32,
              " fault g[2] ~ exponential(rate: 1 / h)\n common g ~ beta_factor(0.3)\n"
              " task a when g[1] { restore g[1]; count job }\n"
              " task b when g[2] { restore g[2]; cost 1 EUR }\n") +
         "}\n";
}

TEST_CASE("a total is the same part by part as whole, whatever ties the parts together") {
  std::mt19937 random(7);
  RunOptions whole{.engine = Engine::Markov};
  whole.resources.pipeline.disabled = {"split-sums"};
  const frontend::Request request{.measures = {"cost(within: [1 h, 7 h])", "failures(within: 7 h)",
                                               "times(job, within: 7 h)",
                                               "cost(within: 7 h, by: task)"}};
  std::map<std::size_t, int> split;
  driver::Observer observer;
  observer.on_plan = [&](const StudyResults&, const std::vector<driver::QuestionPlan>& plan) {
    for (std::size_t i = 0; i < plan.size(); ++i) {
      split[i] += plan[i].steps.back().details[0].starts_with("a sum of") ? 1 : 0;
    }
  };
  for (unsigned trial = 0; trial < 40; ++trial) {
    const std::string text = plant_with(trial < 8 ? (1U << trial) / 2 : random() % 128, random);
    INFO(text);
    const auto parts = studied(text, {Engine::Markov}, request, observer).scenarios[0].measures;
    const auto all = studied(text, whole, request).scenarios[0].measures;
    for (std::size_t i = 0; i < all.size(); ++i) {
      CHECK(parts[i].points.back().value == near(all[i].points.back().value, 1e-8));
    }
    CHECK(value_of(parts[3]) == near(all[0].points[1].value, 1e-8));
  }
  // Each kind of total was split in some models, and kept whole in others.
  for (std::size_t i = 0; i < 3; ++i) CHECK((split[i] > 0 && split[i] < 40));
}

TEST_CASE("two thousand repairable parts are solved as one") {
  const Result result = measured(R"(
component Unit {
  fault f ~ exponential(rate: 1 / h)
  task mend when f takes exponential(rate: 3 / h) { restore f }
  cost 1 EUR / h while f
  fails when f
}
component Fleet { part unit[2000]: Unit; fails when any(unit) })",
                                 "cost(within: 2 h)");
  CHECK(result.engine == "markov");
  CHECK(value_of(result) == near(2000 * (2 - (1 - std::exp(-8.0)) / 4) / 4, 1e-9));
}

}  // namespace
}  // namespace ftm::tests
