#include <cmath>

#include "tests/markov/ask.h"

namespace ftm::tests {
namespace {

const std::string hourly_fault = "fault a ~ exponential(mean: 1 h); fails when a\n";

TEST_CASE("a time just past a year's end is discounted as that year's end") {
  const backends::Solution cost =
      ask_markov(hourly_fault + "cost 1 EUR / h",
                 "cost(within: [1.0000000000000002 years, 2 years], discount: 10%)")
          .solution();
  check_bounded(cost.values.at(0), cost.errors.at(0), 8760 / 1.1);
  check_bounded(cost.values.at(1), cost.errors.at(1), 8760 / 1.1 + 8760 / 1.21);
}

TEST_CASE("a late start moves no tick into the cycle or out of it") {
  // Each period, both tasks together leave a quarter of the failures.
  const double kept = std::exp(-1) / 4;
  const double working_after_tasks = (1 - 0.25) / (1 - kept);
  for (const std::string offset : {"0.1 h", "0.3 h", "0.7 h"}) {
    CAPTURE(offset);
    std::string members = "fault a ~ exponential(mean: 1000 h); fails when a\n";
    for (const char* start : {"p every 1000 h from 1000 h + ", "q every 1000 h from "}) {
      members.append("task ").append(start).append(offset);
      members.append(" { if chance(0.5) { restore a } }\n");
    }
    const backends::Solution mean = ask_markov(members, "availability(within: forever)").solution();
    check_bounded(mean.values.at(0), mean.errors.at(0), working_after_tasks * -std::expm1(-1));
  }
}

TEST_CASE("a time at a tick stays there when many cycles are leapt") {
  const backends::Solution chance =
      ask_markov(hourly_fault + "task t every 0.1 h { restore a }",
                 "unavailability(at: [3000.4 h, 1e6 h, 1e6 h + 0.05 h])")
          .solution();
  CHECK(chance.values.at(0) == 0);
  CHECK(chance.values.at(1) == 0);
  check_bounded(chance.values.at(2), chance.errors.at(2), -std::expm1(-0.05), 1e-7);
}

TEST_CASE("reliability that drops to the very level has reached it") {
  const std::string measure = "time_to(reliability: 0.7)";
  CHECK(ask_markov("fault a ~ probability(0.3); fails when a", measure).value() == 0);
  CHECK(ask_markov("fault a ~ fixed(5 h); fails when lead_to(a, 0.3)", measure).value() ==
        doctest::Approx(5));
}

TEST_CASE("a mean time past the range of numbers is refused") {
  const MarkovAnswer answer = ask_markov(
      "fault a[70] ~ exponential(rate: 1e-6 / h) repair exponential(rate: 1 / h)\n"
      "fails when all(a)",
      "mttf()", {}, {.work = 1e9});
  CHECK(answer.refusal().reason.find("range of numbers") != std::string::npos);
}

TEST_CASE("a chance that is too small for a double is not taken for none") {
  CHECK(ask_markov("fault a ~ exponential(mean: 1 h); fault b ~ fixed(1000 h)\n"
                   "fails when por(a, b)",
                   "mttf()")
            .value() == ir::forever);
  for (const char* measure : {"unreliability(at: forever)", "mttf()"}) {
    const MarkovAnswer answer = ask_markov(
        "fault a[70] ~ exponential(rate: 1e-7 / h); fails when all(a)\n"
        "task t every 1 day { restore a }",
        measure);
    CHECK(answer.refusal().reason.find("range of numbers") != std::string::npos);
  }
}

TEST_CASE("the search for a level ends where periods have no common multiple") {
  const MarkovAnswer answer = ask_markov(
      "fault a ~ exponential(mean: 1e6 h); fault c ~ probability(0.5); fails when a and c\n"
      "task t every 1 h { restore a }; task u every sqrt(2) * 1 h { restore a }",
      "time_to(reliability: 0.3)");
  CHECK(answer.refusal().reason.find("no common period") != std::string::npos);
}

}  // namespace
}  // namespace ftm::tests
