#include <cmath>

#include <fmt/core.h>

#include "tests/markov/ask.h"
#include "tests/support/near.h"

namespace ftm::tests {
namespace {

const Disabled no_reductions{"dont-care", "symmetry", "lump"};

/// The states with this reduction alone, after a check that it leaves the answer as it is.
std::size_t states_with(const std::string& reduction, const std::string& text,
                        const std::string& measure) {
  Disabled others = no_reductions;
  others.erase(reduction);
  const MarkovAnswer reduced = ask_markov(text, measure, others);
  CHECK(reduced.value() == near(ask_markov(text, measure, no_reductions).value(), 1e-10));
  return reduced.statistics.states;
}

double binomial_tail(int n, int least, double chance) {
  double sum = 0;
  double ways = 1;
  for (int k = n; k >= least; ways = ways * k / (n - k + 1), --k) {
    sum += ways * std::pow(chance, k) * std::pow(1 - chance, n - k);
  }
  return sum;
}

TEST_CASE("like parts are lumped before their states are built") {
  const markov::Budget few{.states = 2000};
  SUBCASE("faults") {
    const MarkovAnswer answer = ask_markov(
        "fault f[40] ~ exponential(rate: 1 / h) repair exponential(rate: 3 / h)\n"
        "fails when atleast(15, f)",
        "unavailability(within: forever)", {"lump"}, few);
    CHECK(answer.value() == near(binomial_tail(40, 15, 0.25)));
    CHECK(answer.statistics.states == 41);
  }
  SUBCASE("faults that may be there from the start") {
    CHECK(ask_markov("fault f[40] ~ probability(25%)\nfails when atleast(15, f)",
                     "unreliability(at: 1 h)", {}, few)
              .value() == near(binomial_tail(40, 15, 0.25)));
  }
  SUBCASE("parts that are inspected at the same instant") {
    const std::string door =
        "component Door {\nfault f ~ erlang(stages: 2, rate: 1 / h)\nfails when f\n"
        "task look every 1 h { if f.phase == 2 and chance(50%) { restore f } } }\n";
    const double one = ask_markov(door, "unreliability(at: 2.5 h)").value();
    CHECK(ask_markov(door + "component Car { part d[20]: Door; fails when atleast(8, d) }",
                     "unreliability(at: 2.5 h)", {}, few)
              .value() == near(binomial_tail(20, 8, one), 1e-10));
  }
}

TEST_CASE("symmetry is found within like parts, and in a queue for a crew") {
  const std::string car =
      "component Car { fault f[3] ~ exponential(rate: 1 / h) repair exponential(rate: 2 / h)\n"
      "fails when atleast(2, f) }\n";
  CHECK(states_with("symmetry", car + "component T { part c[3]: Car; fails when all(c) }",
                    "unavailability(at: 1 h)") == 20);

  std::string queue = "fault f[4] ~ exponential(rate: 1 / h)\nfails when all(f)\ncrew depot: 1\n";
  for (int i = 1; i <= 4; ++i) {
    queue += fmt::format(
        "task t{0} when f[{0}] takes exponential(rate: 2 / h) uses depot {{ restore f[{0}] }}\n",
        i);
  }
  CHECK(states_with("symmetry", queue, "unavailability(at: 1 h)") == 5);
}

TEST_CASE("parts that only look alike are kept apart") {
  const std::string faults = "fault f[3] ~ exponential(rate: 1 / h)\n";
  CHECK(states_with("symmetry",
                    faults + "fault g ~ exponential(rate: 2 / h)\ntrigger f[1] when g\n"
                             "fails when all(f)",
                    "unavailability(at: 1 h)") == 9);
  CHECK(states_with("symmetry", faults + "fails when adjacent(2, f)", "unavailability(at: 1 h)") ==
        8);

  // The first task always gets the crew, although the second may need it more.
  std::string rivals = "fault f[2] ~ exponential(rate: 1 / h)\nfails when all(f)\ncrew depot: 1\n";
  for (int i = 1; i <= 2; ++i) {
    rivals += fmt::format(
        "task t{0} every 1 h takes exponential(rate: 2 / h) uses depot {{ restore f[{0}] }}\n", i);
  }
  CHECK(states_with("symmetry", rivals, "unavailability(at: 3.5 h)") ==
        ask_markov(rivals, "unavailability(at: 3.5 h)", no_reductions).statistics.states);
}

TEST_CASE("what is under a gate that has failed for good does not count") {
  std::string text = "fails when all(g1, g2, g3)\n";
  for (int i = 1; i <= 3; ++i) {
    text += fmt::format(
        "fault a{0} ~ exponential(rate: 1.{0} / h); fault b{0} ~ exponential(rate: 2.{0} / h)\n"
        "fault c{0} ~ exponential(rate: 3.{0} / h) dormant 0\n"
        "gate g{0} = a{0} or spare(b{0}, c{0})\n",
        i);
  }
  // Each gate runs on its primary, runs on its spare, or has failed.
  CHECK(states_with("dont-care", text, "mttf()") == 27);
}

TEST_CASE("all states from which the event is out of reach are one") {
  const std::string text =
      "fault a ~ exponential(rate: 1 / h); fault b ~ exponential(rate: 2 / h)\n"
      "fault c ~ erlang(stages: 5, rate: 3 / h)\nfails when pand(a, b) and c";
  CHECK(states_with("dont-care", text, "unreliability(at: 2 h)") == 6 + 6 + 5 + 2);
}

TEST_CASE("a gate that can be repaired keeps what is under it") {
  const std::string text =
      "fault a ~ exponential(rate: 1 / h) repair exponential(rate: 1 / h)\n"
      "fault b ~ exponential(rate: 2 / h); fault c ~ exponential(rate: 3 / h)\n"
      "fails when (a or b) and c";
  CHECK(states_with("dont-care", text, "unavailability(at: 1 h)") == 6);
}

TEST_CASE("states that behave alike are merged in the finished chain") {
  CHECK(states_with("lump",
                    "fault f[5] ~ exponential(rate: 1 / h) repair exponential(rate: 2 / h)\n"
                    "fails when atleast(3, f)",
                    "failures(within: 2 h)") == 6);
}

}  // namespace
}  // namespace ftm::tests
