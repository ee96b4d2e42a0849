#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "tests/support/answers.h"
#include "tests/support/process.h"

namespace ftm::tests {
namespace {

using driver::Engine;
using driver::Result;

/// The chance that no pump of n has failed by t is (1 + n t / 1000 h)^-2.
const std::string batch = R"(
param rate ~ gamma(shape: 2, scale: 1e-3 / h)
param price ~ uniform(min: 100 EUR, max: 300 EUR)
component Batch {
  fault a ~ exponential(rate: rate)
  fault b ~ exponential(rate: rate)
  fails when a and b
})";

Result result_of(const std::string& text, const std::string& measure,
                 const driver::RunOptions& options = {}) {
  return results_of(text, {.measures = {measure}}, options).at(0);
}

driver::RunOptions on(Engine engine) {
  return {.engine = engine, .runs = is_simulator(engine) ? std::optional(20'000) : std::nullopt};
}

TEST_CASE("uncertain: one draw serves the whole model, and evidence weighs the draws") {
  for (const Engine engine :
       {Engine::Exact, Engine::Markov, Engine::Bayes, Engine::Sim, Engine::Jit}) {
    const std::vector<Result> results = results_of(
        batch,
        {.measures = {"unreliability(at: 500 h)", "unavailability(b, at: 500 h) given (a at 500 h)",
                      "reliability(a, at: 1500 h) given (not a at 1000 h)",
                      "time_to(a, reliability: 0.25)"}},
        on(engine));
    CHECK(results[0].engine == name_of(engine));
    check_result(results[0], 13.0 / 36);
    check_result(results[1], 0.65);
    check_result(results[2], 0.64);
    check_result(results[3], 1000);
  }
  check_result(result_of(batch, "mttf(a)"), 1000);
}

TEST_CASE("uncertain: `--set` and `with` fix a parameter, or change each draw") {
  for (const Engine engine : {Engine::Exact, Engine::Bayes, Engine::Jit}) {
    check_result(result_of(batch, "reliability(a, at: 500 h) with (rate: 2 * rate)", on(engine)),
                 0.25);
  }
  const std::string coin =
      "param k = 0.5\nparam e ~ beta(2, 2)\n"
      "component C { fault a ~ probability(k * k); fails when a }";
  check_result(result_of(coin, "unreliability(at: 1 h) with (k: e)"), 0.3);
  const double fixed = std::exp(-1);
  check_result(result_of(batch, "reliability(a, at: 500 h) with (rate: 2e-3 / h)"), fixed);
  check_result(results_of(batch, {.measures = {"reliability(a, at: 500 h)"},
                                  .settings = {"rate=2e-3/h"}})[0],
               fixed);
}

TEST_CASE("uncertain: means, quantiles and densities") {
  // A formula that reads a parameter is averaged as a whole: the mean of rate / rate.
  check_result(result_of(batch, "rate * mttf(a)"), 1);
  check_result(result_of(batch, "price * unreliability(a, at: 1000 h)"), 150);
  check_result(result_of(batch, "mean(1 / mttf(a)) * 1000 h"), 2);
  check_result(result_of(batch, "quantile(price, 95%)"), 290);
  // 4.7438645 is the 95% point of the gamma law with shape 2.
  check_result(result_of(batch, "quantile(unreliability(a, at: 100 h), 95%)"),
               -std::expm1(-0.47438645184));
  check_result(result_of(batch, "mean(rate) * 1000 h given (not a at 1000 h)"), 1);
  check_result(result_of(batch, "density(rate, at: 1e-3 / h) / 1000 h given (not a at 1000 h)"),
               4 * std::exp(-2));
  const Result simulated = result_of(batch, "quantile(unreliability(a, at: 100 h), 95%)",
                                     {.engine = Engine::Jit, .runs = 4'000'000});
  CHECK(covers(simulated, simulated.points[0], -std::expm1(-0.47438645184)));
  CHECK(simulated.points[0].error() < 0.04);
}

const std::string plain = "component C { fault a ~ 1 h; fails when a }\n";

std::string uniforms(int count) {
  std::string text;
  for (int i = 1; i <= count; ++i) text += fmt::format("param x{} ~ uniform(min: 0, max: 1)\n", i);
  return text + plain;
}

TEST_CASE("uncertain: Sobol's indices of a sum with a product in it") {
  const Result result =
      result_of(uniforms(4), "influence(x1 + 2 * x2 + 6 * (x1 - 0.5) * (x3 - 0.5))");
  // The variances are 1, 4 and 3 twelfths.
  check_result(result, std::sqrt(8.0 / 12));
  REQUIRE(result.table->rows.size() == 3);
  const std::map<std::string, std::array<double, 2>> truths{
      {"x1", {0.125, 0.5}}, {"x2", {0.5, 0.5}}, {"x3", {0, 0.375}}};
  for (const driver::TableRow& row : result.table->rows) {
    for (std::size_t i = 0; i < 2; ++i)
      CHECK(covers(result, row.cells[i][0], truths.at(row.name)[i]));
  }
  CHECK(result.table->rows[2].name == "x3");
}

TEST_CASE("uncertain: the intervals of a design hold the truth 19 times in 20") {
  std::string text = plain;
  for (int i = 1; i <= 5; ++i)
    text += fmt::format("param x{} ~ lognormal(median: 1, sigma: 0.5)\n", i);
  const std::array truths{std::exp(5 * 0.125), std::exp(1.2815515655 * 0.5 * std::sqrt(5))};
  std::array<int, 2> hits{};
  constexpr int trials = 40;
  for (std::uint64_t seed = 1; seed <= trials; ++seed) {
    const std::vector<Result> results = results_of(
        text,
        {.measures = {"mean(x1 * x2 * x3 * x4 * x5)", "quantile(x1 * x2 * x3 * x4 * x5, 90%)"}},
        {.engine = Engine::Exact, .runs = 256, .seed = seed});
    for (std::size_t i = 0; i < 2; ++i) {
      hits[i] +=
          results[i].points[0].low <= truths[i] && truths[i] <= results[i].points[0].high ? 1 : 0;
    }
  }
  // Fewer than 34 of 40 has a chance of 0.3%.
  CHECK(hits[0] >= 34);
  CHECK(hits[1] >= 34);
}

TEST_CASE("uncertain: each run has its own costs, chances and laws, on any threads") {
  const std::string text = R"(
param price ~ lognormal(mean: 100 EUR, sigma: 0.5)
param found ~ beta(2, 2)
param life ~ uniform(min: 0.5 h, max: 1.5 h)
component C {
  fault a ~ life
  task look every 1.25 h { if a and chance(found) { cost price } }
  fails when a
})";
  const Result compiled = result_of(text, "cost(within: 2 h)", on(Engine::Jit));
  CHECK(compiled.engine == "jit");
  check_result(compiled, 0.75 * 0.5 * 100);
  driver::RunOptions threaded = on(Engine::Sim);
  threaded.resources.threads = 3;
  CHECK(result_of(text, "cost(within: 2 h)", threaded).points[0].value == compiled.points[0].value);
}

TEST_CASE("uncertain: a parameter may change the shape of the model") {
  const std::string text = R"(
param k ~ empirical([1, 2, 2, 3])
component C { fault f[3] ~ probability(0.5); fails when atleast(k, f) })";
  check_result(result_of(text, "unreliability(at: 1 h)"), 0.5);
  check_result(result_of(text, "unreliability(at: 1 h)", on(Engine::Jit)), 0.5);
  const std::string period = R"(
param gap ~ uniform(min: 1 h, max: 2 h)
component C { task t every gap { count visit }; fails when false })";
  check_result(
      result_of(period, "times(visit, within: 3 h)", {.engine = Engine::Sim, .runs = 1000}), 1.5);
}

TEST_CASE("uncertain: deviates are drawn only by statistics") {
  const test::Scratch folder;
  folder.write("t.xml", R"(<opsa-mef><define-fault-tree name="T"><define-gate name="top"><and>
<basic-event name="a"/><basic-event name="b"/></and></define-gate>
<define-basic-event name="a"><parameter name="p"/></define-basic-event>
<define-basic-event name="b"><parameter name="p"/></define-basic-event>
<define-parameter name="p"><uniform-deviate><float value="0"/><float value="0.6"/></uniform-deviate>
</define-parameter></define-fault-tree></opsa-mef>)");
  const std::string measures =
      " --measure 'unavailability(at: 1 h)' --measure 'mean(unavailability(at: 1 h))'";
  for (const std::string file : {"t.xml", "t.ftm"}) {
    const test::Finished done =
        test::shell(folder, fmt::format("ftm import t.xml > t.ftm; ftm run {}{}", file, measures));
    INFO(done.out, done.error);
    CHECK(test::has(done.out, " 0.09 "));
    CHECK(test::has(done.out, " 0.12 "));
  }
}

TEST_CASE("uncertain: what is wrong is said") {
  const auto said = [](const std::string& text, const std::string& measure) {
    const test::Scratch folder;
    folder.write("m.ftm", text);
    return test::shell(folder, "ftm run m.ftm --measure '" + measure + "'").error;
  };
  const std::string by_chance = "component C { fault a ~ probability(p); fails when a }";
  const std::string wide = "lognormal(median: 1%, error_factor: 10)\n";
  CHECK(test::has(said("param p ~ " + wide + by_chance, "unreliability(at: 1 h)"), "E1303"));
  CHECK(said("param p: probability ~ " + wide + by_chance, "unreliability(at: 1 h)").empty());
  CHECK(test::has(said("param p ~ 0.5\n" + by_chance, "mttf()"), "E1301"));
  CHECK(test::has(said("param q ~ beta(1, 1)\nparam p ~ uniform(0, q)\n" + by_chance, "mttf()"),
                  "E1301"));
  CHECK(test::has(said(batch, "mean(quantile(mttf(), 5%))"), "E1302"));
  CHECK(test::has(said("param r ~ exponential(mean: 1 / h)\n"
                       "component C { fault a ~ exponential(rate: r); fails when a }",
                       "mttf()"),
                  "E1304"));
}

}  // namespace
}  // namespace ftm::tests
