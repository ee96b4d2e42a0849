#include <cstdlib>
#include <random>

#include <fmt/core.h>

#include "tests/exact/answers.h"
#include "tests/simulation/runs.h"

using namespace ftm;
using namespace ftm::tests;

namespace {

/// Small models around the edge of what `exact` solves: it must either refuse or be right.
class BorderlineModel {
 public:
  BorderlineModel(unsigned seed, bool markovian) : random_(seed), markovian_(markovian) {}

  std::string write() {
    std::string text;
    for (const char* name : {"a", "b", "c"}) {
      text += fmt::format("fault {} ~ {}{}\n", name, below(5) == 0 ? "probability(40%)" : law(),
                          below(5) == 0 ? " repair " + law() : "");
    }
    const std::string twin =
        one_of({"exponential(mean: 3 h)", "exponential(mean: 3 h)", "probability(30%)"});
    text += fmt::format("fault d ~ {0}{1}\nfault e ~ {0}\n", twin,
                        one_of({"", "", " repair exponential(mean: 1 h)"}));
    if (below(3) == 0) text += "common d, e ~ beta_factor(0.4)\n";
    if (below(3) == 0)
      text += fmt::format("trigger {} when {} chance {}\n", one_of({"c", "d", "d, e"}),
                          one_of({"a", "a and b", "not b", "a.phase >= 2"}), one_of({"1", "60%"}));
    text += fmt::format("alarm z on {}{}\n", fault(),
                        one_of({"", " detects 70%", " after " + law(), " spurious 0.2 / h"}));
    for (unsigned i = below(3); i-- > 0;) text += task(i);
    return component(text + "fails when " + event(2));
  }

 private:
  unsigned below(std::size_t count) { return static_cast<unsigned>(random_() % count); }
  std::string one_of(const std::vector<std::string>& options) {
    return options[below(options.size())];
  }
  std::string fault() { return one_of({"a", "b", "c", "d", "e"}); }

  std::string law() {
    if (markovian_ || below(2) == 0) {
      return one_of({"exponential(mean: 1 h)", "exponential(mean: 2 h)", "exponential(mean: 4 h)",
                     "erlang(stages: 2, mean: 2 h)"});
    }
    return one_of({"weibull(shape: 2, scale: 2 h)", "uniform(min: 0.5 h, max: 3 h)", "fixed(1 h)",
                   "empirical([0.5 h, 1 h, 2.5 h])", "lognormal(median: 1 h, sigma: 0.7)"});
  }

  std::string task(unsigned number) {
    const std::string target = fault();
    const std::string period =
        one_of({"every 1 h", "every 1.5 h from 0.5 h", "every 2 h from 0 h"});
    switch (below(7)) {
      case 0:
        return fmt::format("task t{} {} {{ restore {} }}\n", number, period,
                           one_of({"all", "d, e", target}));
      case 1:
        return fmt::format("task t{0} {1} {{ if {2} {{ restore {2} }} }}\n", number, period,
                           target);
      case 2:
        return fmt::format("task t{0} when {2} takes {1} {{ restore {2} }}\n", number, law(),
                           target);
      case 3:
        return fmt::format(
            "task t{0} {1} {{ if {2} {{ do r{0} }} }}\ntask r{0} takes {3} {{ restore {2} }}\n",
            number, period, target, law());
      case 4:
        return fmt::format("task t{} when {} {{ restore {} }}\n", number, target,
                           one_of({target, fault()}));
      case 5: return fmt::format("task t{} {} {{ clear z }}\n", number, period);
      default:
        return fmt::format("task t{} {} takes {} {{ restore {} }}\n", number, period,
                           markovian_ ? law() : "0.5 h", target);
    }
  }

  std::string event(int depth) {
    if (depth == 0) return one_of({fault(), fault(), fault(), fault(), "z", "b.phase >= 2"});
    const std::string left = event(depth - 1);
    const std::string right = event(static_cast<int>(below(depth)));
    switch (below(12)) {
      case 0: return fmt::format("({} and not ({}))", left, right);
      case 1: return fmt::format("delay({}, {})", left, law());
      case 2: return fmt::format("(lead_to({}, 60%) or {})", left, right);
      case 3: return fmt::format("pand({}, {})", left, right);
      case 4: return fmt::format("atleast(2, {}, {}, {})", left, right, fault());
      case 5:
      case 6: return fmt::format("({} and {})", left, right);
      default: return fmt::format("({} or {})", left, right);
    }
  }

  std::mt19937 random_;
  bool markovian_;
};

/// FTM_EFFORT=20 tries twenty times as many models.
unsigned borderline_models(unsigned usual) {
  const char* effort = std::getenv("FTM_EFFORT");
  return usual * (effort != nullptr ? static_cast<unsigned>(std::stoul(effort)) : 1);
}

}  // namespace

TEST_CASE("with or without a delegate, whatever exact answers agrees with one Markov chain") {
  unsigned answered = 0;
  const unsigned models = borderline_models(80);
  for (unsigned seed = 1; seed <= models; ++seed) {
    const std::string text = BorderlineModel(seed, true).write();
    const ir::Model model =
        scenario_of(text,
                    {"unreliability(at: [0 h, 2 h, 4.2 h])", "availability(at: [0 h, 2 h, 4.2 h])",
                     "unavailability(within: 3.3 h)", "unavailability(within: forever)", "mttf()"})
            .model;
    const auto solver =
        exact::make_solver(model, {}, seed % 2 == 0 ? by_markov : exact::Delegate());
    const auto chain = markov::make_solver(model);
    for (ir::QuestionId question = 0; question < model.questions.size(); ++question) {
      INFO("seed ", seed, ", question ", question, "\n", text);
      const backends::Outcome outcome = solver->solve(question);
      const auto* ours = std::get_if<backends::Solution>(&outcome);
      if (ours == nullptr) continue;
      const backends::Outcome other = chain->solve(question);
      const auto* theirs = std::get_if<backends::Solution>(&other);
      if (theirs == nullptr) continue;
      ++answered;
      for (std::size_t i = 0; i < ours->values.size(); ++i) {
        if (ours->values[i] == theirs->values[i]) continue;
        CHECK(std::abs(ours->values[i] - theirs->values[i]) <= ours->errors[i] + theirs->errors[i]);
        CHECK(ours->errors[i] < 1e-7 * std::max(1.0, ours->values[i]));
      }
    }
  }
  CHECK(answered > models);
}

TEST_CASE("with any law, whatever exact answers agrees with simulation") {
  unsigned answered = 0;
  const unsigned models = borderline_models(60);
  for (unsigned seed = 1; seed <= models; ++seed) {
    const std::string text = BorderlineModel(seed, false).write();
    for (const std::string measure :
         {"unreliability(at: [1 h, 3.2 h])", "unavailability(at: [2 h, 4.2 h])"}) {
      INFO("seed ", seed, ", ", measure, "\n", text);
      const ir::Scenario scenario = scenario_of(text, {measure});
      const backends::Outcome outcome = exact::make_solver(scenario.model, {})->solve(0);
      const auto* ours = std::get_if<backends::Solution>(&outcome);
      if (ours == nullptr) continue;
      ++answered;
      const sampling::Report report = simulate(scenario, sim::make_interpreter, 4000);
      for (std::size_t i = 0; i < ours->values.size(); ++i) {
        const backends::Bounded& estimate = report.measures[0].points[i];
        CHECK(std::abs(ours->values[i] - estimate.value) <= 4.5 * standard_error(estimate));
        CHECK(ours->errors[i] < 1e-5);
      }
    }
  }
  CHECK(answered > models / 3);
}
