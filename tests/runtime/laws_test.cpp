#include "runtime/laws.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numbers>
#include <string>

#include <doctest/doctest.h>

#include "tests/support/near.h"

namespace ftm::runtime {
namespace {

constexpr double endless = std::numeric_limits<double>::infinity();

using tests::near;

/// The sum of exponentials of rates 1 and 2.
std::unique_ptr<Distribution> two_stages() {
  return expolynomial_law({{0, endless, {{2, 0, 1}, {-2, 0, 2}}}});
}

std::map<std::string, std::unique_ptr<Distribution>> continuous_laws() {
  std::map<std::string, std::unique_ptr<Distribution>> laws;
  laws["exponential"] = exponential_law(0.3);
  laws["weibull, wearing in"] = weibull_law(0.7, 5);
  laws["rayleigh"] = weibull_law(2, 5);
  laws["gamma, small shape"] = gamma_law(0.4, 2);
  laws["gamma"] = gamma_law(2.5, 2);
  laws["erlang"] = gamma_law(3, 2);
  laws["erlang, many stages"] = gamma_law(500, 2);
  laws["lognormal"] = lognormal_law(2, 0.5);
  laws["normal"] = positive_normal_law(10, 1);
  laws["normal, cut"] = positive_normal_law(0.5, 1);
  laws["normal, tail"] = positive_normal_law(-2, 1);
  laws["normal, far tail"] = positive_normal_law(-100, 2);
  laws["uniform"] = uniform_law(1, 3);
  laws["two stages"] = two_stages();
  laws["triangle with a gap"] =
      expolynomial_law({{0, 1, {{1, 1, 0}}}, {2, 3, {{3, 0, 0}, {-1, 1, 0}}}});
  laws["growing"] = expolynomial_law({{1, 2, {{std::exp(-2), 1, -1}}}});
  laws["parabola far from 0"] =
      expolynomial_law({{100, 101, {{-6, 2, 0}, {1206, 1, 0}, {-60600, 0, 0}}}});
  return laws;
}

TEST_CASE("draws follow the distribution function") {
  constexpr int draws = 40'000;
  constexpr int bins = 40;
  for (const auto& entry : continuous_laws()) {
    INFO(entry.first);
    const Distribution& law = *entry.second;
    std::vector<double> edges(bins - 1);
    for (int bin = 1; bin < bins; ++bin) edges[bin - 1] = law.quantile(1.0 * bin / bins);
    RandomStream random(7, 0);
    std::vector<int> counts(bins);
    double sum = 0;
    double squares = 0;
    for (int i = 0; i < draws; ++i) {
      const double time = law.sample(random);
      ++counts[std::lower_bound(edges.begin(), edges.end(), time) - edges.begin()];
      sum += time - law.mean();
      squares += (time - law.mean()) * (time - law.mean());
    }
    const double expected = 1.0 * draws / bins;
    double chi_square = 0;
    for (const int count : counts) chi_square += (count - expected) * (count - expected) / expected;
    CHECK(chi_square < 85);  // Passed with a chance of 1 - 3e-5 at 39 degrees of freedom.
    CHECK(std::abs(sum) < 4.5 * std::sqrt(squares));
  }
}

TEST_CASE("quantiles invert both tails") {
  for (const auto& entry : continuous_laws()) {
    INFO(entry.first);
    const Distribution& law = *entry.second;
    for (const double p : {1e-3, 0.1, 0.45, 0.9, 0.999}) {
      CHECK(law.cdf(law.quantile(p)) == near(p, 1e-7));
      CHECK(law.survival(law.quantile(p)) == near(1 - p, 1e-7));
    }
    CHECK(law.cdf(0) == 0);
    CHECK(law.cdf(1e-300) < 1e-100);
    CHECK(law.survival(0) == 1);
    CHECK(law.survival(1e300) == 0);
    CHECK(law.cdf(endless) == 1);
    CHECK(law.survival(endless) == 0);
    CHECK(law.quantile(0) <= law.quantile(1e-3));
    CHECK(law.quantile(1) > law.quantile(0.999));
  }
}

TEST_CASE("tiny tails keep their relative accuracy") {
  CHECK(exponential_law(1e-20)->cdf(1) == near(1e-20));
  CHECK(weibull_law(3, 1)->cdf(1e-10) == near(1e-30));
  CHECK(gamma_law(2, 1)->cdf(1e-15) == near(5e-31));
  CHECK(gamma_law(2, 1)->survival(100) == near(101 * std::exp(-100)));
  CHECK(lognormal_law(1, 1)->cdf(std::exp(-10)) == near(7.619853024160526e-24));
  CHECK(positive_normal_law(0, 1)->cdf(1e-20) == near(1e-20 * std::sqrt(2 / std::numbers::pi)));
  CHECK(positive_normal_law(0, 1)->survival(10) == near(2 * 7.619853024160526e-24));
  CHECK(positive_normal_law(-6, 1)->survival(4) ==
        near(7.619853024160526e-24 / 9.865876450376981e-10));
  CHECK(two_stages()->survival(200) == near(2 * std::exp(-200)));
}

TEST_CASE("expolynomials match closed forms") {
  CHECK(two_stages()->cdf(0.7) == near(std::pow(1 - std::exp(-0.7), 2)));
  CHECK(two_stages()->mean() == near(1.5));
  const auto erlang = expolynomial_law({{0, endless, {{1e-12 / 6, 3, 1e-3}}}});
  for (const double t : {1e-3, 500.0, 9000.0, 2e5}) {
    CHECK(erlang->cdf(t) == near(gamma_law(4, 1000)->cdf(t)));
    CHECK(erlang->survival(t) == near(gamma_law(4, 1000)->survival(t)));
  }
  const auto laws = continuous_laws();
  CHECK(laws.at("growing")->cdf(1.5) == near(0.5 * std::exp(-0.5)));
  CHECK(laws.at("triangle with a gap")->quantile(0.5) == near(1));
}

TEST_CASE("an unbounded expolynomial draws from its far tail too") {
  const auto law = two_stages();
  const double far = law->quantile(1 - 1e-5);
  RandomStream random(3, 0);
  int beyond = 0;
  for (int i = 0; i < 3'000'000; ++i) beyond += law->sample(random) > far ? 1 : 0;
  CHECK(std::abs(beyond - 30) < 4 * std::sqrt(30));
}

TEST_CASE("laws with atoms") {
  const auto empirical = empirical_law({1, 2, 2, 7});
  CHECK(empirical->cdf(2) == 0.75);
  CHECK(empirical->survival(1.9) == 0.75);
  CHECK(empirical->quantile(0.25) == 1);
  CHECK(empirical->quantile(0.76) == 7);
  CHECK(empirical->mean() == 3);

  const auto chance = now_or_never_law(0.25);
  CHECK(chance->cdf(0) == 0.25);
  CHECK(chance->cdf(endless) == 0.25);
  CHECK(chance->mean() == endless);

  RandomStream random(1, 0);
  int sevens = 0;
  int at_once = 0;
  for (int i = 0; i < 10'000; ++i) {
    sevens += empirical->sample(random) == 7 ? 1 : 0;
    at_once += chance->sample(random) == 0 ? 1 : 0;
  }
  CHECK(std::abs(sevens - 2500) < 4.5 * std::sqrt(1875));
  CHECK(std::abs(at_once - 2500) < 4.5 * std::sqrt(1875));
}

TEST_CASE("a rate of 0 never ends") {
  RandomStream random(1, 0);
  CHECK(exponential_law(0)->sample(random) == endless);
  CHECK(exponential_law(0)->cdf(endless) == 0);
  CHECK(gamma_law(2, endless)->survival(endless) == 1);
}

}  // namespace
}  // namespace ftm::runtime
