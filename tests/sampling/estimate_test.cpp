#include <cmath>
#include <stdexcept>
#include <string>

#include <doctest/doctest.h>

#include "tests/sampling/experiment.h"
#include "tests/support/near.h"

namespace ftm::sampling {
namespace {

using backends::Bounded;
using backends::Verdict;
using runtime::RandomStream;
using tests::near;
using Kind = ir::Question::Kind;

/// Within 4.5 standard errors, and with an interval that says something.
bool agrees(const Bounded& found, double truth) {
  const double half_width = (found.high - found.low) / 2;
  return std::abs(found.value - truth) <= 2.3 * half_width && half_width < 0.06 * truth;
}

TEST_CASE("one set of runs serves all kinds of question") {
  Experiment experiment;
  experiment.tell = lifetimes(2);
  const ir::ExprId down = experiment.network.exprs.leaf(ir::Op::Variable, 0);
  const ir::RewardId downtime = experiment.reward({});
  experiment.network.rewards[downtime].rate = down;
  experiment.measure(experiment.unreliability({3, 1, ir::forever, 1}), 4);
  experiment.measure(experiment.ask({.times = {1}, .complement = true}, ir::Passage{0}));
  experiment.measure(experiment.ask({.kind = Kind::Mttf}, ir::Passage{0}));
  experiment.measure(experiment.ask({.kind = Kind::TimeTo, .level = 0.7}, ir::Passage{0}));
  experiment.measure(
      experiment.ask({.kind = Kind::Unavailability, .times = {2}}, ir::Snapshot{down}));
  experiment.measure(
      experiment.ask({.kind = Kind::MeanUnavailability, .times = {0, 4}, .complement = true},
                     ir::Total{{downtime}}),
      2);
  const std::vector<Estimate> found = experiment.run({.runs = 20'000}).measures;
  CHECK(agrees(found[0].points[0], 1 - std::exp(-1.5)));
  CHECK(agrees(found[0].points[1], 1 - std::exp(-0.5)));
  CHECK(found[0].points[2].value == 1);
  CHECK(found[0].points[2].high == 1);
  CHECK(found[0].points[3].value + found[1].points[0].value == near(1));
  CHECK(agrees(found[2].points[0], 2));
  CHECK(agrees(found[3].points[0], -2 * std::log(0.7)));
  CHECK(agrees(found[4].points[0], 1 - std::exp(-1)));
  CHECK(found[5].points[0].value == 1);
  CHECK(found[5].points[0].high == 1);
  CHECK(agrees(found[5].points[1], (1 - std::exp(-2)) / 2));
}

TEST_CASE("a run that never fails makes the mean time infinite") {
  Experiment experiment;
  experiment.tell = [](RandomStream& random, Story& story) {
    story.passages[0] = random.uniform() < 0.25 ? 1 : ir::forever;
  };
  experiment.measure(experiment.ask({.kind = Kind::Mttf}, ir::Passage{0}));
  experiment.measure(experiment.unreliability({ir::forever}));
  experiment.measure(experiment.ask({.kind = Kind::TimeTo, .level = 0.5}, ir::Passage{0}));
  const Report report = experiment.run({.precision = 0.05});
  CHECK(report.ending == Report::Ending::Complete);
  CHECK(report.measures[0].points[0].low == ir::forever);
  CHECK(report.measures[0].notes.size() == 1);
  CHECK(agrees(report.measures[1].points[0], 0.25));
  CHECK(report.measures[2].points[0].value == ir::forever);
}

TEST_CASE("after seeing nothing, the interval has the scale of what could have been") {
  Experiment experiment;
  experiment.tell = lifetimes(1e30);
  const ir::ExprId cost = experiment.cost(experiment.reward({5, 1e6}));
  experiment.measure(cost);
  experiment.measure(experiment.formulas.apply(ir::Op::Divide, {ir::always, cost}));
  experiment.measure(experiment.cost(experiment.reward({})));
  const Report report = experiment.run({.max_runs = 10'000});
  CHECK(report.ending == Report::Ending::Capped);
  CHECK(report.runs == 10'000);
  CHECK(!report.measures[0].precise);
  CHECK(report.measures[0].points[0].low == 0);
  CHECK(report.measures[0].points[0].high == near(-std::log(0.025) * 100, 1e-3));
  CHECK(report.measures[1].points[0].low == near(1 / report.measures[0].points[0].high));
  CHECK(report.measures[1].points[0].high == ir::forever);
  CHECK(report.measures[2].points[0].high == 0);
}

TEST_CASE("fees and earnings are discounted from the end of their year") {
  Experiment experiment;
  const ir::RewardId money = experiment.reward({100});
  experiment.network.rewards[money].fees = {{{4380, 4380}, 1}};
  experiment.tell = [=](RandomStream&, Story& story) {
    story.earnings = {{money, 8760, 100}, {money, 9000, 100}};
  };
  experiment.measure(experiment.cost(money, {8760, 2.5 * 8760}, 0.25), 2);
  const ir::RewardId visits = experiment.reward({});
  experiment.network.rewards[visits].fees = {{{0.1, 0.1}, 1}};
  experiment.measure(experiment.cost(visits, {0.3, 0.35, 3}), 3);
  const std::vector<Estimate> found = experiment.run({}).measures;
  CHECK(found[0].points[0].value == near(102 * 0.8));
  CHECK(found[0].points[1].value == near(102 * 0.8 + 102 * 0.64 + 0.512));
  CHECK(found[1].points[0].value == 3);
  CHECK(found[1].points[1].value == 3);
  CHECK(found[1].points[2].value == 30);
}

TEST_CASE("a total that is the same in every run comes out exactly") {
  Experiment experiment;
  const ir::RewardId money = experiment.reward({0.1});
  experiment.tell = [=](RandomStream&, Story& story) { story.earnings = {{money, 1, 0.1}}; };
  experiment.measure(experiment.cost(money));
  CHECK(experiment.run({.runs = 123'457}).measures[0].points[0].value == 0.1);
}

TEST_CASE("causes have rows, largest first, that add up to the total") {
  Experiment experiment;
  const ir::RewardId seldom = experiment.reward({1}, "seldom");
  const ir::RewardId often = experiment.reward({1}, "often");
  experiment.tell = [=](RandomStream& random, Story& story) {
    story.earnings.push_back({random.uniform() < 0.2 ? seldom : often, 2 * random.uniform(), 1});
  };
  experiment.measure(
      experiment.ask({.kind = Kind::Causes, .times = {1}}, ir::Total{{seldom, often}}));
  const Estimate found = experiment.run({.runs = 20'000}).measures[0];
  REQUIRE(found.rows.size() == 2);
  CHECK(found.rows[0].name == "often");
  CHECK(agrees(found.rows[0].points[0], 0.4));
  CHECK(found.rows[0].points[0].value + found.rows[1].points[0].value ==
        near(found.points[0].value));
}

TEST_CASE("the error of a solved answer widens the interval") {
  Experiment experiment;
  experiment.tell = lifetimes(1);
  experiment.job.solved[0] = {.values = {10}, .errors = {0.5}};
  const ir::ExprId sampled = experiment.unreliability({1});
  experiment.measure(sampled);
  experiment.measure(experiment.formulas.apply(
      ir::Op::Add, {sampled, experiment.formulas.leaf(ir::Op::Answer, 0)}));
  const std::vector<Estimate> found = experiment.run({.runs = 1000}).measures;
  CHECK(found[1].points[0].low == near(found[0].points[0].low + 9.5));
  CHECK(found[1].points[0].high == near(found[0].points[0].high + 10.5));
}

TEST_CASE("runs stop at the precision, with the same digits on any number of threads") {
  Experiment experiment;
  experiment.tell = lifetimes(1);
  const ir::ExprId mttf = experiment.ask({.kind = Kind::Mttf}, ir::Passage{0});
  experiment.measure(
      experiment.formulas.apply(ir::Op::Multiply, {mttf, experiment.unreliability({0.01, 5})}), 2);
  experiment.measure(experiment.ask({.kind = Kind::TimeTo, .level = 0.5}, ir::Passage{0}));
  const Report alone = experiment.run({});
  CHECK(alone.ending == Report::Ending::Complete);
  CHECK(alone.runs >= 80'000);  // 1% on the median takes 79,956.
  CHECK(alone.runs <= 120'000);
  for (const Options& options :
       {Options{.threads = 7}, Options{.threads = 2, .runs = alone.runs}}) {
    const Report other = experiment.run(options);
    CHECK(other.runs == alone.runs);
    for (std::size_t i = 0; i < 2; ++i) {
      CHECK(other.measures[i].precise);
      CHECK(other.measures[i].points[0].value == alone.measures[i].points[0].value);
      CHECK(other.measures[i].points[0].high == alone.measures[i].points[0].high);
    }
  }
}

TEST_CASE("a requirement needs only to be decided") {
  Experiment experiment;
  experiment.tell = lifetimes(1);
  const ir::ExprId half = experiment.formulas.constant(0.5);
  experiment.require_below(experiment.unreliability({0.01, 0.1}), half, 2);
  experiment.require_below(experiment.unreliability({0.01, 2}), half, 2);
  // Their intervals overlap, but run by run one is never above the other.
  experiment.require_below(experiment.unreliability({1}), experiment.unreliability({1.15}));
  const Report report = experiment.run({});
  CHECK(report.runs == 1000);
  CHECK(report.requirements[0].verdict == Verdict::Holds);
  CHECK(report.requirements[1].verdict == Verdict::Fails);
  CHECK(report.requirements[2].verdict == Verdict::Holds);
}

TEST_CASE("an interrupt gives the estimate so far") {
  Experiment experiment;
  std::atomic<bool> interrupt = false;
  experiment.tell = lifetimes(1);
  experiment.measure(experiment.unreliability({1}));
  const auto stop_soon = [&](const Progress& progress) {
    CHECK(progress.fraction < 0.01);
    interrupt = progress.runs > 10'000;
  };
  const Options options{
      .threads = 3, .runs = UINT64_MAX, .progress = stop_soon, .interrupt = &interrupt};
  const Report report = experiment.run(options);
  CHECK(report.ending == Report::Ending::Interrupted);
  CHECK(agrees(report.measures[0].points[0], 1 - std::exp(-1)));
  CHECK_THROWS_AS(experiment.run(options), backends::Interrupted);
}

TEST_CASE("the error of the earliest run is the one that is thrown") {
  Experiment experiment;
  experiment.tell = [](RandomStream& random, Story&) {
    if (random.uniform() < 2e-5) throw std::runtime_error(std::to_string(random.next()));
  };
  experiment.measure(experiment.unreliability({1}));
  std::string first;
  for (std::uint64_t run = 0; first.empty(); ++run) {
    RandomStream random(1, run);
    if (random.uniform() < 2e-5) first = std::to_string(random.next());
  }
  CHECK_THROWS_WITH(experiment.run({.threads = 8, .runs = 10'000'000}), first.c_str());
}

TEST_CASE("totals without an end are refused") {
  CHECK(refusal({.kind = Kind::MeanUnavailability, .times = {ir::forever}}));
  CHECK(refusal({.kind = Kind::Cost, .times = {1, ir::forever}}));
  CHECK(refusal({.kind = Kind::CutSets}));
  CHECK(!refusal({.kind = Kind::Unreliability, .times = {ir::forever}}));
  CHECK(!refusal({.kind = Kind::Mttf}));
}

}  // namespace
}  // namespace ftm::sampling
