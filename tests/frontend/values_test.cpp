#include <cmath>
#include <numbers>

#include "tests/frontend/elaborated.h"

namespace ftm::tests {
namespace {

using doctest::Approx;

ir::Formula formula_for(const std::string& expression, const std::string& declarations = "") {
  ir::Scenario scenario = scenario_of(declarations + "\ncomponent Empty {}", {expression});
  return scenario.measures.front().formula;
}

double constant(const std::string& expression, const std::string& declarations = "") {
  const ir::Scenario scenario = scenario_of(declarations + "\ncomponent Empty {}", {expression});
  return *scenario.formulas.constant_value(scenario.measures.front().formula.expr);
}

ir::Law law_of(const std::string& law, const std::string& more = "") {
  return model_with(more + "\nfault f ~ " + law).faults.back().phases.front().law;
}

std::vector<double> points_of(const std::string& times) {
  const ir::Scenario scenario =
      scenario_of("component C { fails when true }", {"unreliability(at: " + times + ")"});
  return scenario.model.questions.front().times;
}

TEST_CASE("units convert to hours and kilometres") {
  CHECK(constant("1 year") == 8760);
  CHECK(constant("12 months") == 8760);
  CHECK(constant("2 weeks + 1 day") == 360);
  CHECK(constant("90 min") == 1.5);
  CHECK(constant("7200 s + 1_800_000 ms") == 2.5);
  CHECK(constant("1 mi - 609.344 m") == Approx(1).epsilon(1e-15));
  CHECK(constant("40 FIT") == 4e-8);
  CHECK(constant("12 / 6 years") == 2.0 / 8760);
  CHECK(constant("sum(1 h, [2 h, 3 h]) * max(1, 2) - sqrt(9 h * 1 h)") == 9);
  CHECK(constant("-2^2 + abs(-1) + ln(exp(1))") == -2);
}

TEST_CASE("dimensions are carried through arithmetic") {
  CHECK(formula_for("500 CHF / day").dimension == ir::Dimension{-1, 0, 1, "CHF"});
  CHECK(formula_for("(10 km / h)^2").dimension == ir::Dimension{-2, 2});
  CHECK(formula_for("5 EUR / 2 EUR").dimension == ir::Dimension{});
}

TEST_CASE("a parameter hides a constant, and both hide a unit except after a number") {
  CHECK(constant("3 * m", "const m = 5") == 15);
  CHECK(constant("3000 m", "const m = 5") == 3);
  const ir::Model model = model_of(R"(
    const s = 2 h
    component Item(s = 3 h) { fault f ~ fixed(s) }
    component Pair { part item: Item; fault g ~ fixed(s) })");
  CHECK(model.faults[0].phases[0].law == ir::Law{ir::Fixed{3}});
  CHECK(model.faults[1].phases[0].law == ir::Law{ir::Fixed{2}});
}

TEST_CASE("a fault with the name of a unit leaves rates alone") {
  const ir::Model model = model_with("fault h ~ exponential(rate: 2 / h); fails when h");
  CHECK(model.faults[0].phases[0].law == ir::Law{ir::Exponential{2}});
  CHECK(value_at(model, model.top, {2}) == 1);
}

TEST_CASE("ranges include both ends despite rounding") {
  CHECK(points_of("0 h .. 0.3 h step 0.1 h") == std::vector<double>{0, 0.1, 0.2, 0.3});
  CHECK(points_of("0 h .. 2.1 h step 0.7 h") == std::vector<double>{0, 0.7, 1.4, 2.1});
  CHECK(points_of("0 h .. 1 h step 0.1 h")[3] == 0.3);
  CHECK(points_of("0 h .. 10 h step 4 h") == std::vector<double>{0, 4, 8, 10});
  CHECK(points_of("2 h .. 2 h step 1 h") == std::vector<double>{2});
  CHECK(points_of("0 h .. 6000 h step 4 h").size() == 1501);
  CHECK(points_of("0 h .. 1 day step 1 min").size() == 1441);
}

TEST_CASE("laws take their parameters as the manual says") {
  CHECK(law_of("exponential(mean: 4 h)") == ir::Law{ir::Exponential{0.25}});
  CHECK(law_of("weibull(scale: 3 h, shape: 2)") == ir::Law{ir::Weibull{2, 3}});
  CHECK(law_of("gamma(shape: 2.5, scale: 3 h)") == ir::Law{ir::Gamma{2.5, 3}});
  CHECK(law_of("normal(mean: 5 h, sd: 2 h)") == ir::Law{ir::Normal{5, 2}});
  CHECK(law_of("uniform(min: 1 h, max: 1 day)") == ir::Law{ir::Uniform{1, 24}});
  CHECK(law_of("3 * 0.1 h") == ir::Law{ir::Fixed{0.3}});
  CHECK(law_of("probability(5%)") == ir::Law{ir::Probability{0.05}});
  CHECK(law_of("empirical([3 h, 1 h, 1 day])") == ir::Law{ir::Empirical{{1, 3, 24}}});

  // 95% of a lognormal law lies below the median times the error factor.
  const ir::Law law = law_of("lognormal(median: 2 h, error_factor: 3)");
  const double z = std::log(3) / law.as<ir::Lognormal>()->sigma;
  CHECK(std::erfc(-z / std::numbers::sqrt2) / 2 == Approx(0.95).epsilon(1e-14));
}

TEST_CASE("an Erlang fault has a phase for each stage, but an Erlang phase is one") {
  const ir::Model model = model_with(R"(
    fault a ~ erlang(stages: 3, mean: 6 h)
    fault b ~ erlang(stages: 2, rate: 5 / h)
    fault c ~ phases(good: erlang(stages: 3, mean: 6 h), worn: 2 h) repair phases(1 h, 2 h))");
  CHECK(model.faults[0].failed_phase() == 4);
  CHECK(model.faults[0].phases[2].law == ir::Law{ir::Exponential{0.5}});
  CHECK(model.faults[1].phases[0].law == ir::Law{ir::Exponential{5}});
  CHECK(names_in(model.faults[2].phases) == Strings{"good", "worn"});
  CHECK(model.faults[2].phases[0].law == ir::Law{ir::Erlang{3, 0.5}});
  CHECK(model.faults[2].repair == ir::Law{ir::Series{{{ir::Fixed{1}}, {ir::Fixed{2}}}}});
}

double density_at(const ir::Law& law, double time) {
  double sum = 0;
  for (const ir::Expolynomial::Piece& piece : law.as<ir::Expolynomial>()->pieces) {
    if (time < piece.from || time >= piece.to) continue;
    for (const auto& [coefficient, power, decay] : piece.terms) {
      sum += coefficient * std::pow(time, power) * std::exp(-decay * time);
    }
  }
  return sum;
}

TEST_CASE("an expolynomial is multiplied out") {
  const ir::Law law = law_of(R"(expolynomial(
    piece(0 h .. 2 h, t / (4 h * 1 h)),
    piece(2 h .. forever, 0.5 / h * exp(-(t - 2 h) / 1 h))))");
  CHECK(density_at(law, 1.5) == Approx(1.5 / 4));
  CHECK(density_at(law, 5) == Approx(0.5 * std::exp(-3)));
  const ir::Law hump =
      law_of("expolynomial(piece(1 day .. 2 days, 6 * (t - 1 day) * (2 days - t) / day^3))");
  CHECK(density_at(hump, 36) == Approx(1.5 / 24));
}

TEST_CASE("a normalized expolynomial has area 1 by quadrature") {
  for (const std::string shape :
       {"exp(t / 2 h)", "exp(-t / 1e9 h)", "(t / 1 h)^5 * exp(-3 * t / h)", "(1 - exp(-t / 1 h))^2",
        "exp(-60 * t / h)"}) {
    const ir::Law law =
        law_of("expolynomial(piece(1 h .. 5 h, " + shape + " / h), normalize: true)");
    constexpr int steps = 40'000;
    double area = 0;
    for (int i = 0; i < steps; ++i) area += density_at(law, 1 + 4 * (i + 0.5) / steps) * 4 / steps;
    CHECK_MESSAGE(area == Approx(1).epsilon(1e-5), shape);
  }
}

TEST_CASE("the nearest usage turns distances into times") {
  const std::string usage = "usage 50 km / h";
  CHECK(law_of("exponential(rate: 1e-3 / km)", usage) == ir::Law{ir::Exponential{0.05}});
  CHECK(law_of("uniform(100 km, 200 km)", usage) == ir::Law{ir::Uniform{2, 4}});
  CHECK(density_at(law_of("expolynomial(piece(0 km .. forever, t / (100 km)^2 * exp(-t / 100 km)))",
                          usage),
                   3) == Approx(0.75 * std::exp(-1.5)));

  const ir::Scenario scenario = scenario_of(R"(
    const wear = weibull(shape: 2, scale: 1000 km)
    component Wheel {
      fault tread ~ wear
      fails when tread.age > 500 km
      task turn every 200 km {}
      cost 2 EUR / km
    }
    component Tender { usage 10 km / h; part wheel: Wheel }
    component Engine { usage 100 km / h; part wheel: Wheel; part tender: Tender; fails when wheel })",
                                            {"unreliability(at: [100 km, 300 km])"});
  const ir::Model& model = scenario.model;
  CHECK(model.faults[0].phases[0].law == ir::Law{ir::Weibull{2, 10}});
  CHECK(model.faults[1].phases[0].law == ir::Law{ir::Weibull{2, 100}});
  CHECK(std::get<ir::Periodic>(model.tasks[1].schedule) == ir::Periodic{20, 20});
  CHECK(model.exprs.constant_value(model.running_costs[0].rate) == 200);
  CHECK(model.exprs[model.exprs.cone(model.top).front()] == ir::Node{ir::Op::AgeAbove, 0, 5});
  CHECK(model.questions[0].times == std::vector<double>{1, 3});
  CHECK(scenario.measures[0].formula.axis->points == std::vector<double>{100, 300});
  CHECK(scenario.measures[0].formula.axis->dimension == ir::Dimension{.distance = 1});
}

}  // namespace
}  // namespace ftm::tests
