#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "backends/bayes/entropy.h"
#include "backends/bayes/solver.h"
#include "tests/support/answers.h"

namespace ftm::tests {
namespace {

using std::exp;

std::string component(const std::string& members) { return "component C {\n" + members + "\n}\n"; }

void check_bayes(const std::string& text, const std::string& measure, double truth) {
  check_result(results_of(text, {.measures = {measure}}, {.engine = driver::Engine::Bayes})[0],
               truth);
}

/// The text at the refusal's place, and its reason.
std::string refusal_of(const std::string& text, const std::string& measure) {
  frontend::Program program = frontend::Program::from_text(text);
  auto scenarios = program.select({.measures = {measure}});
  REQUIRE(scenarios);
  const backends::Outcome outcome = bayes::make_solver(scenarios->make(0)->model)->solve(0);
  const auto* refusal = std::get_if<backends::Refusal>(&outcome);
  REQUIRE(refusal != nullptr);
  const std::size_t line = text.rfind('\n', refusal->span.begin) + 1;
  return text.substr(line, text.find('\n', line) - line) + ": " + refusal->reason;
}

const std::string pair = "fault a ~ exponential(rate: 1 / h)\nfault b ~ exponential(rate: 2 / h)\n";

TEST_CASE("bayes: the doors of Appoh et al., also through a discretised time") {
  const std::string doors = component(
      "fault unit ~ exponential(rate: 3e-4 / h)\nfault drive ~ exponential(rate: 4.5e-5 / h)\n"
      "fails when unit or drive");
  check_bayes(doors, "reliability(at: 500 h)", exp(-0.1725));
  check_bayes(doors, "availability(within: 500 h)", (1 - exp(-0.1725)) / 0.1725);
  check_bayes(doors, "density(at: 500 h) * 1000 h", 0.345 * exp(-0.1725));
}

TEST_CASE("bayes: spares with any law") {
  const std::string weibull = "weibull(shape: 2, scale: 1 h)";
  const std::string cold = component("fault a ~ " + weibull + "\nfault b ~ " + weibull +
                                     " dormant 0\nfails when spare(a, b)");
  const double half = std::sqrt(std::numbers::pi / 2);
  check_bayes(cold, "reliability(at: 2 h)", exp(-4) + 2 * half * exp(-2) * std::erf(std::sqrt(2)));
  check_bayes(cold, "mttf()", std::sqrt(std::numbers::pi));
  // The spare has used half of its first hour, so it ends at 2.5 h.
  const std::string warm =
      component("fault a ~ 1 h\nfault b ~ 2 h dormant 0.5\nfails when spare(a, b)");
  check_bayes(warm, "unreliability(at: 2.499 h)", 0);
  check_bayes(warm, "unreliability(at: 2.5 h)", 1);
  check_bayes(warm, "time_to(reliability: 0.5)", 2.5);
}

TEST_CASE("bayes: order, ties and never") {
  check_bayes(component(pair + "fails when pand(a, b)"), "unreliability(at: forever)", 1.0 / 3);
  check_bayes(component(pair + "fails when por(b, a)"), "unreliability(at: 1 h)",
              2 * (1 - exp(-3)) / 3);
  CHECK(results_of(component(pair + "fails when pand(a, b)"), {.measures = {"mttf()"}},
                   {.engine = driver::Engine::Bayes})[0]
            .points[0]
            .value == ir::forever);
  // The shared event ends both inputs in one instant, which counts as in order. So a run is in
  // order if `c` comes first, or `a` does and then either of the others.
  const double tied = (1 - exp(-1.2)) / 2 + (1 - exp(-1.2)) / 6 - exp(-1) * (1 - exp(-0.2));
  check_bayes(
      component(pair + "fault c ~ exponential(rate: 3 / h)\nfails when pand(a or c, b or c)"),
      "unreliability(at: 0.2 h)", tied);
  check_bayes(
      component("fault a ~ probability(0.3)\nfault b ~ probability(0.5)\nfails when pand(a, b)"),
      "unreliability(at: 0 h)", 0.15);
}

TEST_CASE("bayes: a rare event keeps its digits") {
  const auto result =
      results_of(component(pair + "fails when pand(a, b)"),
                 {.measures = {"unreliability(at: 1e-9 h)"}}, {.engine = driver::Engine::Bayes})[0];
  CHECK(result.points[0].value / 1e-18 == doctest::Approx(1).epsilon(1e-6));
}

TEST_CASE("bayes: two short delays after one fault are not lost in a wide interval") {
  const std::string text = component(
      "fault a ~ exponential(mean: 1000 h)\nconst lag = exponential(mean: 1 h)\n"
      "fails when delay(a, lag) and delay(a, lag)");
  // The later of the two is the sum of stages with the rates 2 and 1.
  check_bayes(text, "reliability(at: 1000 h)", exp(-1) * 2 / (2 - 1e-3) / (1 - 1e-3));
}

TEST_CASE("bayes: it finds a narrow peak that only a sum of laws has") {
  const std::string text = component(
      "const lag = normal(mean: 50 h, sd: 0.01 h)\nfault a ~ lag\n"
      "fails when delay(delay(a, lag), lag)");
  check_bayes(text, "unreliability(at: 150.01 h)", std::erfc(-1 / std::sqrt(6)) / 2);
}

TEST_CASE("bayes: evidence from an alarm that misses, comes late and is spurious") {
  const std::string text = component(
      "fault a ~ exponential(rate: 1 / h)\nalarm w on a detects 80% after 0.5 h spurious 0.1 / h\n"
      "fails when a");
  const double quiet = (1 - 0.8 * (1 - exp(-0.5))) * exp(-0.1);
  check_bayes(text, "availability(at: 1 h) given (w at 1 h)",
              exp(-1) * (1 - exp(-0.1)) / (1 - quiet));
  check_bayes(text, "density(a, at: 1.5 h) given (not a at 1 h, a at 2 h)",
              exp(-0.5) / (1 - exp(-1)));
  CHECK_THROWS_AS(check_bayes(text, "reliability(at: 3 h) given (a at 1 h, not a at 2 h)", 0),
                  ir::ModelError);
}

TEST_CASE("bayes: each uncertain parameter is a node") {
  std::string text;
  std::string members;
  for (int i = 0; i < 12; ++i) {
    const std::string n = std::to_string(i);
    text += "param r" + n + " ~ gamma(shape: 2, scale: 0.05 / h)\n";
    members += fmt::format("fault f{0} ~ exponential(rate: r{0})\n", n);
  }
  text += component(members + "fails when any(f0, f1, f2, f3, f4, f5, f6, f7, f8, f9, f10, f11)");
  const driver::Result result = results_of(text, {.measures = {"reliability(at: 1 h)"}})[0];
  CHECK(result.engine == "bayes");
  check_result(result, std::pow(1.05, -24));
}

TEST_CASE("bayes: what it cannot do, it refuses by its line") {
  CHECK(refusal_of(component("fault a ~ 1 h repair 1 h\nfails when a"), "unavailability(at: 1 h)")
            .starts_with("fault a ~ 1 h repair 1 h: `a` is repaired"));
  CHECK(refusal_of(component(pair + "task t every 1 h { restore a }\nfails when a"), "mttf()")
            .starts_with("task t every 1 h { restore a }: `a` is restored"));
  CHECK(refusal_of(component(pair + "gate g = a and not b\nfails when g"), "unreliability(at: 1 h)")
            .starts_with("gate g = a and not b: an event here"));
  std::string wide = "fault f[8] ~ exponential(rate: 1 / h)\nfails when false";
  for (int i = 1; i <= 8; ++i) {
    for (int k = 1; k < i; ++k)
      wide += " or pand(f[" + std::to_string(i) + "], f[" + std::to_string(k) + "])";
  }
  CHECK(refusal_of(component(wide), "unreliability(at: 1 h)").find("clique of") !=
        std::string::npos);
}

TEST_CASE("bayes: the entropy error bounds the true one, and both rules stop") {
  // The density 2x on [0, 1] against its mean.
  CHECK(bayes::entropy_error(0, 1, 2, 1) >= std::log(2) - 0.5);
  CHECK(bayes::entropy_error(0, 1, 2, 1) == doctest::Approx(std::log(2)));
  CHECK(bayes::StoppingRules().stops_at(bayes::StoppingRules::low_error / 2));
  bayes::StoppingRules rules;
  for (const double total : {0.08, 0.05, 0.0495, 0.049}) CHECK_FALSE(rules.stops_at(total));
  CHECK(rules.stops_at(0.0488));
}

}  // namespace
}  // namespace ftm::tests
