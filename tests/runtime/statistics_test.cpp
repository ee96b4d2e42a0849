#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include <doctest/doctest.h>

#include "runtime/intervals.h"
#include "runtime/quantile_window.h"
#include "runtime/random.h"
#include "tests/support/near.h"

namespace ftm::runtime {
namespace {

using tests::near;

TEST_CASE("merged moments equal those of the whole sample, far from 0 too") {
  RandomStream random(1, 0);
  std::vector<double> sample(1000);
  for (double& value : sample) value = 1e6 + random.exponential();
  const std::span<const double> all(sample);
  Moments merged;
  Comoments paired;
  for (const auto part : {all.first(1), all.subspan(1, 300), all.subspan(301)}) {
    merged.merge(Moments::of(part));
    paired.merge(Comoments::of(part, part));
  }
  double mean = 0;
  for (const double value : sample) mean += (value - 1e6) / 1000;
  double squares = 0;
  double cubes = 0;
  for (const double value : sample) {
    squares += std::pow(value - 1e6 - mean, 2);
    cubes += std::pow(value - 1e6 - mean, 3);
  }
  CHECK(merged.mean == near(1e6 + mean, 1e-15));
  CHECK(merged.squares == near(squares, 1e-9));
  CHECK(merged.cubes == near(cubes, 1e-8));
  CHECK(paired.products == near(squares, 1e-9));
  CHECK(merged.max == std::ranges::max(sample));
}

TEST_CASE("binomial intervals match closed forms and tables") {
  CHECK(binomial_interval(0, 1000, 0.025).low == 0);
  CHECK(binomial_interval(0, 1000, 0.025).high == near(1 - std::pow(0.025, 1e-3)));
  CHECK(binomial_interval(1, 1'000'000'000'000, 0.025).low == near(-std::log(0.975) / 1e12, 1e-6));
  CHECK(binomial_interval(10, 10, 0.025).high == 1);
  CHECK(binomial_interval(5, 20, 0.025).low == near(0.08657, 1e-4));
  CHECK(binomial_interval(5, 20, 0.025).high == near(0.49105, 1e-4));
}

TEST_CASE("on zeros and ones, the interval of a mean is close to the binomial one") {
  for (const std::uint64_t trials : {2000ULL, 100'000'000ULL, 1'000'000'000'000ULL}) {
    for (const std::uint64_t hits :
         {0ULL, 1ULL, 3ULL, 50ULL, 200ULL, trials / 3ULL, trials - 2ULL}) {
      CAPTURE(trials);
      CAPTURE(hits);
      const Interval exact = binomial_interval(hits, trials, 0.025);
      const Interval found = mean_interval(Moments::of_trials(hits, trials), {0, 1}, 0.025);
      CHECK(std::abs(found.low - exact.low) < 0.002 * (exact.high - exact.low));
      CHECK(std::abs(found.high - exact.high) < 0.002 * (exact.high - exact.low));
    }
  }
}

TEST_CASE("a quantile window gives the order statistics of the whole sample") {
  constexpr double never_ends = std::numeric_limits<double>::infinity();
  for (const double p : {0.001, 0.3, 0.5, 0.95}) {
    for (const bool with_ties : {false, true}) {
      CAPTURE(p);
      RandomStream random(5, 0);
      QuantileWindow window(p);
      std::vector<double> sample(100'000);
      for (double& time : sample) {
        time = random.exponential();
        if (with_ties) time = time > 2 ? never_ends : std::floor(4 * time);
        window.add(time);
      }
      window.sort();
      std::sort(sample.begin(), sample.end());
      const double rank = std::round(p * 1e5);
      const auto ranked = [&](double errors) {
        return sample[std::llround(rank - 1 + errors * std::sqrt(rank * (1 - p)))];
      };
      CHECK(window.quantile() == ranked(0));
      const Interval interval = window.interval(0.025);
      CHECK((ranked(-2.2) <= interval.low && interval.low <= ranked(-1.8)));
      CHECK((ranked(1.8) <= interval.high && interval.high <= ranked(2.2)));
      CHECK(window.times_kept() < 6000);
    }
  }
}

TEST_CASE("too few times leave a quantile's interval open") {
  QuantileWindow window(0.5);
  for (const double time : {3.0, 1.0, 2.0}) window.add(time);
  window.sort();
  CHECK(window.quantile() == 2);
  CHECK(window.interval(0.025).low == 0);
  CHECK(std::isinf(window.interval(0.025).high));
}

}  // namespace
}  // namespace ftm::runtime
