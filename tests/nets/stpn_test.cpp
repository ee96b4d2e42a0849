#include "backends/stpn/solver.h"
#include "tests/nets/answers.h"
#include "tests/nets/random_net.h"
#include "tests/support/random_model.h"

namespace ftm::tests {
namespace {

std::string unit(const std::string& members) { return "component Unit {\n" + members + "\n}"; }

void check_stpn(const std::string& members, const std::string& measure, double truth) {
  check_value(unit(members), measure, Engine::Stpn, truth);
}

backends::Outcome outcome_of(const std::string& text, const std::string& measure,
                             double work = 2e9) {
  return stpn::make_solver(scenario_of(text, {measure}).model, {}, {work})->solve(0);
}

std::string refusal_of(const std::string& members, const std::string& measure, double work = 2e9) {
  return std::get<backends::Refusal>(outcome_of(unit(members), measure, work)).reason;
}

/// The chance that an exponential time and the longest of `n` uniform ones up to `width` are over.
double behind_delays(double rate, int n, double width, double time) {
  constexpr int steps = 4000;
  double sum = 0;
  for (int i = 0; i <= steps; ++i) {
    const double u = 1.0 * i / steps;
    const double weight = i == 0 || i == steps ? 1 : 2 + 2 * (i % 2);
    sum += weight * n * std::pow(u, n - 1) * -std::expm1(-rate * (time - u * width));
  }
  return sum / (3 * steps);
}

TEST_CASE("one fault behind several delays, at any scale of time") {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    for (const double width : {2.0, 1e-5}) {
      const std::string lag = fmt::format("delay(f, uniform(min: 0 h, max: {} h))", width * scale);
      check_stpn(fmt::format("fault f ~ exponential(rate: {0} / h); fails when {1} and {1} and {1}",
                             0.5 / scale, lag),
                 fmt::format("unreliability(at: {} h)", 3 * scale),
                 behind_delays(0.5, 3, width, 3));
    }
  }
}

TEST_CASE("a rare event keeps its digits") {
  const std::string lag = "delay(f, uniform(min: 0 h, max: 2 h))";
  const auto result =
      answers(unit("fault f ~ exponential(rate: 1e-12 / h); fails when " + lag + " and " + lag),
              {"unreliability(at: 3 h)"}, Engine::Stpn)
          .front();
  CHECK(result.points[0].value / behind_delays(1e-12, 2, 2, 3) == doctest::Approx(1).epsilon(1e-6));
  CHECK(margin_of(result) < 1e-3 * result.points[0].value);
}

TEST_CASE("a count that is too rare to be met at first is not taken for 0") {
  const auto result =
      answers(unit("fault f ~ exponential(rate: 1e-11 / h); fails when delay(f, 1 h)"),
              {"failures(within: 3 h)"}, Engine::Stpn)
          .front();
  CHECK(result.points[0].value / 2e-11 == doctest::Approx(1).epsilon(1e-4));
}

TEST_CASE("exact hands it the modules that markov cannot take") {
  const std::string text = R"(component Lag {
      fault f ~ exponential(rate: 0.5 / h)
      fails when delay(f, uniform(min: 0 h, max: 2 h)) and delay(f, uniform(min: 0 h, max: 2 h))
    }
    component Unit { part lag[2]: Lag; fault w ~ weibull(shape: 2, scale: 9 h); fails when all(lag) or w })";
  const std::vector<std::string> measures{"unreliability(at: 3 h)", "mttf()",
                                          "time_to(reliability: 0.5)"};
  const auto found = answers(text, measures, Engine::Auto);
  for (const driver::Result& result : found) CHECK(result.engine == "exact+stpn");
  const double truth = 1 - (1 - std::pow(behind_delays(0.5, 2, 2, 3), 2)) * std::exp(-1.0 / 9);
  CHECK(found[0].points[0].value == doctest::Approx(truth).epsilon(1e-7));
  check_agreement(found, answers(text, measures, Engine::Sim));
}

TEST_CASE("rates that are equal, nearly equal or far apart agree with markov") {
  for (const std::string rate : {"1", "1.000000001", "1.001", "1.4", "1e5"}) {
    const std::string text = unit(
        "fault f ~ exponential(rate: 1 / h)\n"
        "fails when delay(delay(f, erlang(stages: 4, rate: " +
        rate + " / h)), exponential(1 / h))");
    const std::vector<std::string> measures{"unreliability(at: [1 h, 5 h, 30 h])", "mttf()",
                                            "time_to(reliability: 0.5)"};
    const auto found = answers(text, measures, Engine::Stpn);
    check_agreement(found, answers(text, measures, Engine::Markov));
    CHECK(margin_of(found[0], 1) < 1e-6);
  }
}

TEST_CASE("piecewise expolynomial, phased and empirical laws agree with exact") {
  const std::string text = unit(R"(
    fault a ~ expolynomial(piece(0 h .. 2 h, t / (2 h)^2),
                           piece(3 h .. forever, 0.5 / h * exp(-(t - 3 h) / 1 h)))
    fault b ~ phases(good: uniform(min: 1 h, max: 4 h), worn: erlang(stages: 2, mean: 1 h))
    fault c ~ empirical([1 h, 2.5 h, 2.5 h, 7 h])
    fails when atleast(2, delay(a, uniform(min: 0.5 h, max: 1 h)), b, c))");
  const std::vector<std::string> measures{"unreliability(at: 0 h .. 9 h step 0.5 h)", "mttf()",
                                          "unavailability(within: 6 h)",
                                          "reliability(at: forever)"};
  check_agreement(answers(text, measures, Engine::Stpn), answers(text, measures, Engine::Exact));
}

TEST_CASE("a fixed repair has the known availability, at first and in the long run") {
  const std::string members = "fault f ~ exponential(rate: 0.5 / h) repair 1 h; fails when f";
  double up = 0;
  for (int n = 0; n <= 7; ++n) {
    const double mean = 0.5 * (7.5 - n);
    up += std::exp(-mean) * std::pow(mean, n) / std::tgamma(n + 1);
  }
  check_stpn(members, "availability(at: 7.5 h)", up);
  check_stpn(members, "unavailability(at: 10 years)", 1.0 / 3);
  check_stpn(members, "unavailability(within: forever)", 1.0 / 3);
}

TEST_CASE("two units with one crew and a fixed repair have the known mean life") {
  for (const double rate : {0.1, 1e-4}) {
    const std::string members = fmt::format(R"(fault f[2] ~ exponential(rate: {} / h); crew depot: 1
      task one when f[1] takes 8 h uses depot {{ restore f[1] }}
      task two when f[2] takes 8 h uses depot {{ restore f[2] }}
      fails when all(f))",
                                            rate);
    const auto life = answers(unit(members), {"mttf()"}, Engine::Stpn).front();
    CHECK(std::abs(life.points[0].value - (1 / rate + 0.5 / rate / -std::expm1(-8 * rate))) <=
          margin_of(life));
    CHECK(margin_of(life) < 1e-5 * life.points[0].value);
  }
}

TEST_CASE("a queue without a bound has the mean length of Pollaczek and Khinchine") {
  const auto cost =
      answers(unit(R"(place queue = 0
    transition arrive: -> queue ~ exponential(rate: 0.2 / h)
    transition serve: queue -> ~ 1 h
    cost 1 EUR / h * queue)"),
              {"(cost(within: 2000 h) - cost(within: 1000 h)) / 1000 h"}, Engine::Stpn)
          .front();
  CHECK(std::abs(cost.points[0].value - (0.2 + 0.04 / 1.6)) <= margin_of(cost));
  CHECK(margin_of(cost) < 1e-4);
}

TEST_CASE("calendars tie exactly, and costs are discounted") {
  const std::string text = unit(R"(fault f ~ erlang(stages: 2, mean: 2 years); fails when f
    task look every 1 year / 7 { cost 10 EUR; if f and chance(80%) { restore f; cost 500 EUR } }
    task renew every 1 year replaces look { restore f; cost 300 EUR }
    cost 0.1 EUR / h while f)");
  const std::vector<std::string> measures{
      "cost(within: [1 year, 30.5 years], discount: 4%)", "times(look, within: 3 years)",
      "unavailability(within: forever)", "unreliability(at: 40 years)", "mttf()"};
  check_agreement(answers(text, measures, Engine::Stpn), answers(text, measures, Engine::Markov));
}

TEST_CASE("a cold spare starts its time when it is claimed") {
  check_stpn(
      "fault a ~ uniform(min: 0 h, max: 1 h); fault b ~ uniform(min: 0 h, max: 1 h) dormant 0\n"
      "fails when spare(a, b)",
      "unreliability(at: 1.5 h)", 0.875);
}

TEST_CASE("an event that may never come has no mean time") {
  const std::string text = unit("fault f ~ 1 h; fails when lead_to(f, 30%)");
  CHECK(std::isinf(std::get<backends::Solution>(outcome_of(text, "mttf()")).values[0]));
  check_value(text, "unreliability(at: forever)", Engine::Stpn, 0.3);
}

TEST_CASE("what does not fit is refused with its reason") {
  CHECK(refusal_of("fault f ~ weibull(shape: 2, scale: 1 h); fails when f", "mttf()")
            .starts_with("`f` has a Weibull law"));
  CHECK(refusal_of("fault f ~ uniform(min: 0 h, max: 2 h); fault g ~ 1 h\n"
                   "accelerate f by 2 when g; fails when f",
                   "mttf()")
            .starts_with("`f` can pause or change its speed"));
  CHECK(refusal_of("fault f[30] ~ exponential(rate: 1 / h) repair uniform(min: 0 h, max: 1 h)\n"
                   "fails when atleast(20, f)",
                   "unreliability(at: 10 h)", 1e8)
            .starts_with("its budget of work"));
}

TEST_CASE("it agrees with markov on random Markovian nets") {
  for (std::uint64_t seed = 1; seed <= 6 * effort(); ++seed) {
    const std::string text = RandomNet(seed, true).write();
    INFO(text);
    check_agreement(answers(text, RandomNet::measures(), Engine::Stpn),
                    answers(text, RandomNet::measures(), Engine::Markov));
  }
}

/// Returns how many of the measures fit into a small budget.
int compare_with_jit(const ir::Scenario& scenario) {
  const auto simulated =
      driver::evaluate(scenario, {.engine = Engine::Jit, .runs = usual_runs}).results.measures;
  const auto solver = stpn::make_solver(scenario.model, {}, {1e8});
  int solved = 0;
  for (ir::QuestionId id = 0; id < simulated.size(); ++id) {
    const backends::Outcome outcome = solver->solve(id);
    const auto* solution = std::get_if<backends::Solution>(&outcome);
    if (solution == nullptr) break;
    ++solved;
    for (std::size_t i = 0; i < solution->values.size(); ++i) {
      INFO(simulated[id].name, " [", i, "]: ", solution->values[i], " and ",
           simulated[id].points[i].value);
      CHECK(std::abs(solution->values[i] - simulated[id].points[i].value) <=
            solution->errors[i] + margin_of(simulated[id], i) + 1e-11);
    }
  }
  return solved;
}

TEST_CASE("it agrees with jit on random nets with all its laws") {
  int solved = 0;
  for (std::uint64_t seed = 1; seed <= 20 * effort(); ++seed) {
    const std::string text = RandomNet(seed, false).write();
    INFO(text);
    solved += compare_with_jit(scenario_of(text, RandomNet::measures()));
  }
  CHECK(solved >= 120);
}

TEST_CASE("it agrees with jit on random trees with maintenance") {
  int solved = 0;
  for (std::uint64_t seed = 1; seed <= 6 * effort(); ++seed) {
    const RandomModel model = random_model(seed, {.markovian = true, .coaches = 1});
    INFO(model.text);
    solved += compare_with_jit(scenario_of(model.text, model.measures, "System", "care"));
  }
  CHECK(solved >= 15);
}

}  // namespace
}  // namespace ftm::tests
