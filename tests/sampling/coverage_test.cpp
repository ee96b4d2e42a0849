#include <cmath>

#include <doctest/doctest.h>

#include "runtime/laws.h"
#include "tests/sampling/experiment.h"

namespace ftm::sampling {
namespace {

using ir::Op;
using runtime::RandomStream;

constexpr int repeats = 600;
/// A true miss rate of 5% passes this with a chance of 99.8%.
constexpr int most_misses = 46;

/// For each measure, in how many of the repeats its interval missed the truth.
std::vector<int> misses(const Experiment& experiment, const std::vector<double>& truths,
                        std::uint64_t runs) {
  std::vector<int> counts(truths.size());
  for (std::uint64_t seed = 0; seed < repeats; ++seed) {
    const Report report = experiment.run({.seed = seed, .runs = runs});
    for (std::size_t i = 0; i < truths.size(); ++i) {
      const backends::Bounded& found = report.measures[i].points[0];
      counts[i] += found.low <= truths[i] && truths[i] <= found.high ? 0 : 1;
    }
  }
  return counts;
}

void check_coverage(const Experiment& experiment, const std::vector<double>& truths,
                    std::uint64_t runs = 200) {
  const std::vector<int> counts = misses(experiment, truths, runs);
  for (std::size_t measure = 0; measure < counts.size(); ++measure) {
    CAPTURE(measure);
    CHECK(counts[measure] <= most_misses);
  }
}

TEST_CASE("chances, their ratios and their differences are covered, however rare") {
  for (const double time : {0.002, 0.02, 0.1, 1.0}) {
    CAPTURE(time);
    Experiment experiment;
    experiment.tell = lifetimes(1, 2);
    const ir::ExprId a = experiment.unreliability({time});
    const ir::ExprId later = experiment.unreliability({1.2 * time});
    const ir::ExprId b = experiment.unreliability({time}, 1);
    ir::ExprPool& f = experiment.formulas;
    for (const ir::ExprId expr :
         {a, f.apply(Op::Divide, {ir::always, a}), f.apply(Op::Divide, {a, b}),
          f.apply(Op::Divide, {a, later}), f.apply(Op::Subtract, {later, a}),
          f.apply(Op::Subtract, {a, b}), f.apply(Op::Add, {a, later, b}),
          f.apply(Op::Multiply, {a, later}), f.apply(Op::Max, {a, b})}) {
      experiment.measure(expr);
    }
    const double p = -std::expm1(-time);
    const double q = -std::expm1(-1.2 * time);
    const double r = -std::expm1(-time / 2);
    check_coverage(experiment, {p, 1 / p, p / r, p / q, q - p, p - r, p + q + r, p * q, p});
  }
}

TEST_CASE("costs with a rare large amount are covered") {
  for (const double rare : {0.0005, 0.005, 0.015, 0.05}) {
    CAPTURE(rare);
    Experiment experiment;
    const ir::RewardId money = experiment.reward({5e3, 1e5});
    const ir::RewardId count = experiment.reward({1});
    experiment.tell = [=](RandomStream& random, Story& story) {
      while (random.uniform() < 0.5) {
        story.earnings.push_back({money, 0.5, random.uniform() < rare ? 1e5 : 5e3});
        story.earnings.push_back({count, 0.5, 1});
      }
    };
    const ir::ExprId cost = experiment.cost(money);
    experiment.measure(cost);
    experiment.measure(experiment.formulas.apply(Op::Divide, {cost, experiment.cost(count)}));
    const double mean = rare * 1e5 + (1 - rare) * 5e3;
    check_coverage(experiment, {mean, mean});
  }
}

TEST_CASE("mean times and quantiles of skewed lifetimes are covered") {
  Experiment experiment;
  const auto law = runtime::lognormal_law(1, 1.5);
  experiment.tell = [&](RandomStream& random, Story& story) {
    story.passages[0] = law->sample(random);
  };
  experiment.measure(experiment.ask({.kind = Experiment::Kind::Mttf}, ir::Passage{0}));
  for (const double level : {0.99, 0.5}) {
    experiment.measure(
        experiment.ask({.kind = Experiment::Kind::TimeTo, .level = level}, ir::Passage{0}));
  }
  check_coverage(experiment, {law->mean(), law->quantile(0.01), 1});
}

TEST_CASE("with many events, intervals are no wider than they need to be") {
  Experiment experiment;
  experiment.tell = lifetimes(1);
  const ir::ExprId early = experiment.unreliability({0.7});
  const ir::ExprId late = experiment.unreliability({1});
  experiment.measure(early);
  experiment.measure(experiment.formulas.apply(Op::Subtract, {late, early}));
  experiment.measure(experiment.formulas.apply(Op::Divide, {late, early}));
  const double p = -std::expm1(-0.7);
  const double q = -std::expm1(-1);
  for (const int count : misses(experiment, {p, q - p, q / p}, 2000)) {
    CHECK(count >= 12);
    CHECK(count <= most_misses);
  }
}

TEST_CASE("looking again and again does not decide a requirement that is on its bound") {
  Experiment experiment;
  experiment.tell = lifetimes(1);
  experiment.require_below(experiment.unreliability({1}),
                           experiment.formulas.constant(-std::expm1(-1)));
  int decided = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Report report = experiment.run({.seed = seed, .max_runs = 10'000});
    decided += report.requirements[0].verdict == backends::Verdict::Undecided ? 0 : 1;
  }
  CHECK(decided <= 15);
}

}  // namespace
}  // namespace ftm::sampling
