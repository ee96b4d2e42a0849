#include "runtime/laws.h"

#include <cmath>
#include <cstdlib>
#include <limits>

#include <doctest/doctest.h>

#include "runtime/estimators/fit.h"
#include "runtime/estimators/survival.h"
#include "tests/support/near.h"

namespace ftm::runtime {
namespace {

using tests::near;
constexpr double endless = std::numeric_limits<double>::infinity();

// The expected values of these two come from R 4.2 with survival 3.5: survreg, survfit, and for
// the gamma law, nlminb on a likelihood written in R.
LifeData censored_on_the_right() {
  return LifeData({{120, 120, 1},
                   {340, 340, 2},
                   {340, endless, 1},
                   {410, 410, 1},
                   {560, endless, 3},
                   {610, 610, 1},
                   {700, 700, 1},
                   {880, endless, 2},
                   {900, 900, 1},
                   {1250, endless, 4}});
}

LifeData censored_in_all_ways() {
  return LifeData({{0, 100, 1},
                   {0, 250, 2},
                   {100, 300, 3},
                   {150, 400, 1},
                   {200, endless, 2},
                   {320, 320, 1},
                   {300, 600, 4},
                   {450, 800, 2},
                   {500, endless, 3},
                   {700, endless, 2}});
}

LawFit fitted(const LifeData& data, Family family, const FitOptions& options = {}) {
  const FitOutcome outcome = fit_law(data, family, options);
  REQUIRE_MESSAGE(outcome.fit, outcome.problem);
  return *outcome.fit;
}

void check_fit(const LawFit& fit, double first, double second, double log_likelihood) {
  CHECK(fit.parameters.front().value == near(first, 1e-7));
  CHECK(fit.parameters.back().value == near(second, 1e-7));
  CHECK(fit.log_likelihood == near(log_likelihood, 1e-9));
}

void check_covariance(const LawFit& fit, double first, double both, double second) {
  CHECK(fit.log_covariance[0][0] == near(first, 1e-4));
  CHECK(fit.log_covariance[0][1] == near(both, 1e-4));
  CHECK(fit.log_covariance[1][1] == near(second, 1e-4));
}

enum class Watch { Whole, UntilRandomEnd, Inspections };

LifeData sample_of(const Distribution& law, Watch watch, int size, RandomStream& random) {
  std::vector<Observation> seen;
  const double median = law.quantile(0.5);
  for (int i = 0; i < size; ++i) {
    const double life = law.sample(random);
    const double end = watch == Watch::Whole ? endless : 2 * median * random.open_uniform();
    if (life > end) {
      seen.push_back(Observation::after(end));
    } else if (watch == Watch::Inspections) {
      const double step = end / 3;
      const double visit = std::floor(life / step);
      seen.push_back(Observation::between(visit * step, (visit + 1) * step));
    } else {
      seen.push_back(Observation::exactly(life));
    }
  }
  return LifeData(seen);
}

/// Straight from the distribution function.
double plain_log_likelihood(const LifeData& data, const Distribution& law) {
  double sum = 0;
  for (const auto& [low, high, weight] : data.observations) {
    const double step = low == high ? 1e-6 * low : 0;
    const double chance = law.cdf(high) < 0.5
                              ? law.cdf(high + step) - law.cdf(low - step)
                              : law.survival(low - step) - law.survival(high + step);
    sum += weight * std::log(step > 0 ? chance / (2 * step) : chance);
  }
  return sum;
}

TEST_CASE("fits under right censoring agree with R") {
  const LifeData data = censored_on_the_right();
  check_fit(fitted(data, Family::Exponential), 1 / 1742.8571429, 1 / 1742.8571429, -59.242967572);
  const LawFit weibull = fitted(data, Family::Weibull);
  check_fit(weibull, 1 / 0.74302742042, 1448.1206977, -58.881966016);
  check_covariance(weibull, 0.10755828412, -0.054032477673, 0.10601346726);
  const LawFit lognormal = fitted(data, Family::Lognormal);
  check_fit(lognormal, 1115.6244491, 1.0821862011, -58.48448621);
  check_covariance(lognormal, 0.13064719911, 0.057146929591, 0.08701605994);
}

TEST_CASE("fits under left and interval censoring agree with R") {
  const LifeData data = censored_in_all_ways();
  const LawFit exponential = fitted(data, Family::Exponential);
  check_fit(exponential, 1 / 550.42780274, 1 / 550.42780274, -30.880219137);
  CHECK(exponential.log_covariance[0][0] == near(0.072728299266, 1e-4));
  check_fit(fitted(data, Family::Weibull), 1 / 0.62360892298, 519.81339062, -29.501075232);
  check_fit(fitted(data, Family::Lognormal), 389.2460333, 0.80822405998, -29.866405309);
  const LawFit gamma = fitted(data, Family::Gamma);
  CHECK(gamma.parameters[0].value == near(2.0629089236, 1e-5));
  CHECK(gamma.parameters[1].value == near(232.73598532, 1e-5));
  check_covariance(gamma, 0.17515578734, -0.19914492459, 0.25904900421);
  CHECK(fitted(data, Family::Erlang).parameters[0].value == 2);
}

TEST_CASE("the Kaplan-Meier curve and its bounds agree with R") {
  const SurvivalCurve curve = survival_curve(censored_on_the_right());
  REQUIRE(curve.steps.size() == 6);
  CHECK(curve.steps[1].survival.value == near(0.82352941176, 1e-9));
  CHECK(curve.steps[5].time == 900);
  CHECK(curve.steps[5].survival.value == near(0.47300150830, 1e-9));
  CHECK(curve.steps[5].survival.low == near(0.17930565468, 1e-9));
  CHECK(curve.steps[5].survival.high == near(0.72172010387, 1e-9));
  const CurveDistance distance = distance_between(curve, *exponential_law(1e-9));
  CHECK(distance.largest == near(1 - 0.4730015083, 1e-5));
  CHECK(distance.within_bounds == 0);
}

TEST_CASE("Turnbull's curve agrees with R, and with binomial shares at inspections") {
  // R stops iterating after four digits.
  const SurvivalCurve curve = survival_curve(censored_in_all_ways());
  REQUIRE(curve.is_turnbull);
  const auto at = [&curve](double time) {
    double survival = 1;
    for (const SurvivalStep& step : curve.steps) {
      if (step.time <= time) survival = step.survival.value;
    }
    return survival;
  };
  CHECK(at(300) == near(0.6537, 1e-3));
  CHECK(at(400) == near(0.5165, 1e-3));
  CHECK(at(600) == near(0.2179, 1e-3));

  const SurvivalCurve grouped =
      survival_curve(LifeData({{0, 1, 20}, {1, 2, 30}, {2, endless, 50}}));
  const SurvivalCurve exact = survival_curve(LifeData({{1, 1, 20}, {2, 2, 30}, {2, endless, 50}}));
  REQUIRE(grouped.steps.size() == 2);
  CHECK(grouped.steps[1].survival.value == near(0.5, 1e-7));
  CHECK(grouped.steps[1].survival.low == near(exact.steps[1].survival.low, 1e-6));
}

TEST_CASE("no events gives an upper bound") {
  const LifeData data({Observation::after(1000, 3), Observation::after(500, 2)});
  const LawFit rate = fitted(data, Family::Weibull);
  CHECK(rate.is_bound);
  CHECK(rate.family == Family::Exponential);
  CHECK(rate.parameters[0].value == near(-std::log(0.05) / 4000, 1e-10));
  CHECK(rate.parameters[0].low == 0);
  const LawFit known = fitted(data, Family::Weibull, {.shape = 2});
  CHECK(known.parameters[1].value == near(std::sqrt(3.5e6 / -std::log(0.05)), 1e-10));
}

TEST_CASE("an unbounded likelihood is no fit, and does not stop a comparison") {
  const LifeData one_time({Observation::exactly(10, 5), Observation::after(7)});
  const LifeData no_trend({{0, 10, 5}, {10, endless, 5}, {0, 20, 3}, {20, endless, 7}});
  const LifeData at_zero({{0, 0, 1}, {3, 3, 1}, {8, 8, 2}});
  for (const LifeData& data : {one_time, no_trend, at_zero}) {
    for (const Family family : {Family::Weibull, Family::Lognormal, Family::Gamma}) {
      CHECK(!fit_law(data, family).problem.empty());
    }
    const std::vector<FitOutcome> outcomes = compare_laws(data);
    REQUIRE(outcomes.front().fit);
    CHECK(outcomes.front().family == Family::Exponential);
  }
  CHECK(!fit_law(LifeData({Observation::before(5, 3)}), Family::Exponential).fit);
}

TEST_CASE("heavy censoring, tight data and the unit of time change nothing") {
  for (const double survivors : {0.0, 100.0, 1e9}) {
    for (const double spacing : {1.0, 0.01}) {
      const auto data_in = [&](double unit) {
        std::vector<Observation> seen{Observation::after((1 + 6 * spacing) * unit, survivors)};
        for (int i = 0; i < 5; ++i) seen.push_back(Observation::exactly((1 + i * spacing) * unit));
        return LifeData(seen);
      };
      for (const Family family : {Family::Weibull, Family::Gamma}) {
        CAPTURE(survivors);
        CAPTURE(spacing);
        const LawFit fit = fitted(data_in(1), family);
        const LawFit scaled = fitted(data_in(1e30), family);
        CHECK(scaled.parameters[0].value == near(fit.parameters[0].value, 1e-5));
        CHECK(scaled.parameters[1].value == near(1e30 * fit.parameters[1].value, 1e-4));
        CHECK(scaled.parameters[1].low == near(1e30 * fit.parameters[1].low, 1e-3));
      }
    }
  }
}

TEST_CASE("a large sample's fit is the maximum of the plain likelihood") {
  RandomStream random(3, 0);
  for (const Watch watch : {Watch::UntilRandomEnd, Watch::Inspections}) {
    const LifeData data = sample_of(*gamma_law(3, 50), watch, 3000, random);
    const std::vector<FitOutcome> outcomes = compare_laws(data);
    CHECK(outcomes.back().family == Family::Exponential);
    for (const FitOutcome& outcome : outcomes) {
      LawFit fit = outcome.fit.value();
      const double best = plain_log_likelihood(data, *distribution_of(fit));
      CHECK(fit.log_likelihood == near(best, 1e-8));
      for (const double factor : {0.999, 1.001}) {
        for (FittedParameter& parameter : fit.parameters) {
          if (parameter.name == "stages") continue;
          parameter.value *= factor;
          CHECK(plain_log_likelihood(data, *distribution_of(fit)) < best);
          parameter.value /= factor;
        }
      }
    }
    CHECK(distance_between(survival_curve(data), *gamma_law(3, 50)).largest < 0.08);
  }
}

TEST_CASE("the bounds of a lognormal median are Student's") {
  const LawFit fit =
      fitted(LifeData({{1, 1}, {2, 2}, {4, 4}, {8, 8}, {16, 16}}), Family::Lognormal);
  const double t = 2.7764451052;
  CHECK(fit.parameters[0].high == near(4 * std::exp2(t * std::sqrt(0.5)), 1e-5));
}

/// FTM_EFFORT=20 draws twenty times as many samples, and prints the coverage.
TEST_CASE("bounds cover the truth 95 times in 100, with few events too") {
  const char* effort = std::getenv("FTM_EFFORT");
  const int samples = 600 * (effort != nullptr ? std::atoi(effort) : 1);
  const LawFit truths[] = {{Family::Exponential, {{{0.01}}}},
                           {Family::Weibull, {{{1.8}}, {{100}}}},
                           {Family::Lognormal, {{{100}}, {{0.7}}}},
                           {Family::Gamma, {{{2.5}}, {{40}}}}};
  RandomStream random(7, 0);
  for (const LawFit& truth : truths) {
    double tried = 0;
    double covered = 0;
    for (int i = 0; i < samples; ++i) {
      const auto watch = static_cast<Watch>(i % 3);
      const int size = watch == Watch::Whole ? 6 : 20;
      const auto fit =
          fit_law(sample_of(*distribution_of(truth), watch, size, random), truth.family);
      for (std::size_t p = 0; fit.fit && p < fit.fit->parameters.size(); ++p) {
        const Bounded& bounds = fit.fit->parameters[p];
        const double value = truth.parameters[p].value;
        covered += bounds.low <= value && value <= bounds.high ? 1 : 0;
        ++tried;
      }
    }
    CAPTURE(name_of(truth.family));
    CHECK(tried > 0.97 * samples * static_cast<double>(truth.parameters.size()));
    if (effort != nullptr) MESSAGE((covered / tried));
    // The method itself may be a point off, and the exponential law's errs on the safe side.
    CHECK(std::abs(covered / tried - 0.953) < 0.01 + 3 * std::sqrt(0.95 * 0.05 / samples));
  }
}

}  // namespace
}  // namespace ftm::runtime
