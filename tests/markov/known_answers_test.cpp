#include <cmath>

#include "tests/markov/ask.h"

namespace ftm::tests {
namespace {

using std::exp;
using std::expm1;
using std::log;
using std::pow;

constexpr double infinite = ir::forever;

struct Known {
  std::string members;
  std::vector<std::pair<std::string, double>> answers;
  double accuracy = 1e-9;
};

void check_table(const std::vector<Known>& table) {
  for (const Known& known : table) {
    for (const auto& [measure, truth] : known.answers) {
      INFO(known.members, "\n", measure);
      for (const Disabled& disabled : reduction_settings()) {
        INFO("without ", disabled.size(),
             " reductions: ", disabled.empty() ? "" : *disabled.begin());
        const backends::Solution solution = ask_markov(known.members, measure, disabled).solution();
        check_bounded(solution.values.at(0), solution.errors.at(0), truth, known.accuracy);
      }
    }
  }
}

const std::string two_faults =
    "fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 2 / h)\n";

TEST_CASE("trees without repair have their closed forms") {
  check_table({
      {two_faults + "fails when a and b",
       {{"unreliability(at: 0.7 h)", expm1(-0.7) * expm1(-1.4)},
        {"reliability(at: 300 h)", exp(-300)},
        {"unreliability(at: 1e15 h)", 1},
        {"unreliability(at: 0 h)", 0},
        {"mttf()", 1 + 1. / 2 - 1. / 3},
        {"availability(within: forever)", 0}}},
      {two_faults + "fails when a or b",
       {{"time_to(reliability: 0.9)", -log(0.9) / 3},
        {"time_to(reliability: 1e-30)", -log(1e-30) / 3},
        {"availability(within: 2 h)", -expm1(-6) / 6}}},
      {two_faults + "fails when pand(a, b)",
       {{"unreliability(at: 1 h)", -expm1(-2) + 2 * expm1(-3) / 3},
        {"unreliability(at: forever)", 1. / 3},
        {"reliability(at: forever)", 2. / 3},
        {"mttf()", infinite},
        {"time_to(reliability: 0.5)", infinite}}},
      {two_faults + "fails when a and not b",
       {{"unreliability(at: forever)", 1. / 3}, {"unavailability(at: 1 h)", -expm1(-1) * exp(-2)}}},
      {two_faults + "sequence a, b\nfails when b", {{"mttf()", 1.5}}},
      {two_faults + "exclusive a, b\nfails when a and b",
       {{"mttf()", infinite}, {"unreliability(at: 1 h)", 0}}},
      {two_faults + "trigger b when a chance 25%\nfails when b", {{"mttf()", (1 + 0.75 / 2) / 3}}},
      {two_faults + "accelerate b by 3 when a\nfails when b", {{"mttf()", (1 + 1. / 6) / 3}}},
      {"fault f[3] ~ exponential(rate: 1 FIT)\nfails when all(f)",
       {{"unreliability(at: 1 h)", pow(-expm1(-1e-9), 3)}, {"mttf()", 11e9 / 6}}},
      {"fault f[12] ~ exponential(rate: 1 FIT)\nfails when all(f)",
       {{"unreliability(at: 1 h)", pow(-expm1(-1e-9), 12)}}},
      {"fault f[10] ~ probability(10%)\nfails when atleast(9, f)",
       {{"unreliability(at: 1 h)", 9.1e-9}, {"failures(within: 1 h)", 9.1e-9}}},
      {"fault main ~ exponential(rate: 1 / h)\n"
       "fault other ~ exponential(rate: 1 / h) dormant 0.5\nfails when spare(main, other)",
       {{"mttf()", 1 / 1.5 + 1}}},
  });
}

TEST_CASE("phase-type laws are expanded, and forget their time when they should") {
  const std::string fault = "fault f ~ exponential(rate: 1 / h)";
  check_table({
      {"fault f ~ gamma(shape: 3, scale: 2 h)\nfails when f",
       {{"reliability(at: 2 h)", 2.5 * exp(-1)}, {"mttf()", 6}}},
      {"fault f ~ weibull(shape: 1, scale: 4 h)\nfails when f", {{"mttf()", 4}}},
      {fault + "\nfails when delay(f, phases(a: erlang(stages: 2, mean: 3 h), "
               "b: exponential(mean: 5 h)))",
       {{"mttf()", 9}}},
      // The delay outlasts the repair with chance 3/4, and then starts afresh.
      {fault + " repair exponential(rate: 1 / h)\n"
               "fails when delay(f, erlang(stages: 2, rate: 1 / h))",
       {{"mttf()", 4 * (1 + 0.75)}}},
      {fault + " repair erlang(stages: 4, mean: 3 h)\nfails when f",
       {{"unavailability(within: forever)", 0.75}, {"unavailability(at: 1e4 h)", 0.75}}},
      {"fault f ~ gamma(shape: 2, scale: 1 h)\nfails when f\n"
       "task renew every exponential(rate: 1 / h) { restore f }",
       {{"mttf()", 3}}},
      {"fault main ~ exponential(mean: 1 h)\n"
       "fault other ~ gamma(shape: 2, scale: 1 h) dormant 0\nfails when spare(main, other)",
       {{"mttf()", 3}}},
  });
}

TEST_CASE("repair, rewards and the long run") {
  const double pair_down = 1e-4 / (1e-4 + 0.1);
  check_table({
      {"fault f ~ exponential(rate: 1 / h) repair exponential(rate: 3 / h)\nfails when f\n"
       "cost 8 EUR / h while f",
       {{"unavailability(at: 0.5 h)", -expm1(-2) / 4},
        {"failures(within: 2 h)", 1.5 - expm1(-8) / 16},
        {"cost(within: 2 h)", 4 + expm1(-8) / 2},
        {"cost(within: 1.5 years, discount: 10%)", (17520 - 0.5) / 1.1 + 8760 / 1.21}}},
      {"fault f[3] ~ exponential(rate: 1e-4 / h) repair exponential(rate: 0.1 / h)\n"
       "fails when all(f)",
       {{"unavailability(within: forever)", pow(pair_down, 3)},
        {"unavailability(at: 20 h)", pow(-pair_down * expm1(-2.002), 3)}}},
      {"fault f[2] ~ exponential(rate: 1 FIT) repair exponential(rate: 1000 / h)\nfails when "
       "all(f)",
       {{"mttf()", (3e-9 + 1000) / 2e-18}, {"unavailability(within: forever)", pow(1e12 + 1, -2)}}},
      {"fault f ~ exponential(rate: 1000 / h) repair exponential(rate: 1000 / h)\n"
       "fault g ~ exponential(rate: 1e-6 / h)\nfails when f and g",
       {{"unavailability(at: 1e6 h)", -expm1(-1) / 2}},
       1e-7},
      {"fault f ~ exponential(rate: 1 / h) repair exponential(rate: 1e-20 / h)\nfails when f",
       {{"availability(within: forever)", 1e-20}, {"availability(at: 100 h)", 1e-20 + exp(-100)}}},
      {"fault f[2] ~ exponential(rate: 0.5 / h)\nfails when all(f)\ncrew depot: 1\n"
       "task first when f[1] takes exponential(rate: 1 / h) uses depot { restore f[1] }\n"
       "task second when f[2] takes exponential(rate: 1 / h) uses depot { restore f[2] }",
       {{"mttf()", 5}, {"unavailability(within: forever)", 0.2}}},
      {"fault f ~ exponential(rate: 2 / h)\nfails when f\n"
       "task mend when f { restore f; cost 3 EUR; if chance(25%) { cost 20 EUR } }",
       {{"failures(within: 3 h)", 6},
        {"unreliability(at: 1 h)", -expm1(-2)},
        {"unavailability(at: 1 h)", 0},
        {"cost(within: 3 h)", 48}}},
      // A loop of chances that takes no time: each failure needs 5 tries on average.
      {"fault f ~ exponential(rate: 2 / h)\nfails when f\n"
       "task attempt when f { count tries; if chance(20%) { restore f } else { do again } }\n"
       "task again { if chance(50%) { count pauses }; do attempt }",
       {{"times(tries, within: 3 h)", 30}, {"times(pauses, within: 3 h)", 12}}},
  });
}

TEST_CASE("tasks on a fixed period, and fixed times, are jumps") {
  const double survives = 2 * exp(-1);
  const double lives = 2 - 3 * exp(-1);
  check_table({
      {"fault f ~ exponential(rate: 1 / h)\nfails when f\ntask small every 0.1 h { count visits }\n"
       "task large every 0.3 h replaces small { cost 1 EUR }",
       {{"times(visits, within: 3 h)", 20},
        {"times(visits, within: 0.3 h)", 2},
        {"cost(within: 0.9 h)", 3},
        {"times(visits, within: 3e6 h)", 2e7}},
       1e-7},
      {"fault f ~ erlang(stages: 2, rate: 1 / h)\nfails when f\ntask renew every 1 h { restore f }",
       {{"reliability(at: 3.5 h)", pow(survives, 3) * 1.5 * exp(-0.5)},
        {"reliability(at: 200 h)", pow(survives, 200)},
        {"mttf()", lives / (1 - survives)},
        {"unreliability(at: forever)", 1},
        {"availability(within: forever)", lives},
        {"unavailability(at: 3 h)", 0},
        {"failures(within: 1000 h)", 1000 * (1 - survives)}}},
      {"fault f ~ exponential(rate: 1 / h)\nfails when f\n"
       "task often every 2 h from 7 h { restore f }\ntask seldom every 3 h { restore f }",
       {{"availability(within: forever)", -(2 * expm1(-2) + 2 * expm1(-1)) / 6}}},
      {"fault f[2] ~ exponential(rate: 1e-6 / h)\nfails when all(f)\n"
       "task test every 1 h { restore all }",
       {{"unreliability(at: 1e8 h)", -expm1(1e8 * std::log1p(-pow(expm1(-1e-6), 2)))}},
       1e-6},
      {"fault f ~ exponential(rate: 1 / h)\nfails when f\ntask a every 1 h { restore f }\n"
       "task b every sqrt(2) * 1 h { restore f }",
       {{"availability(at: 2.9 h)", exp(2 * std::sqrt(2) - 2.9)}}},
      {"fault leak ~ fixed(1 h)\nfault f ~ exponential(rate: 0.5 / h)\n"
       "accelerate f by 3 when leak\nfails when f",
       {{"reliability(at: 2 h)", exp(-2)}, {"mttf()", -2 * expm1(-0.5) + exp(-0.5) / 1.5}}},
      {"fault leak ~ fixed(1 h)\nfault f ~ exponential(rate: 0.5 / h)\nfails when f or leak",
       {{"time_to(reliability: 0.3)", 1}, {"unreliability(at: 1 h)", 1}}},
  });
}

}  // namespace
}  // namespace ftm::tests
