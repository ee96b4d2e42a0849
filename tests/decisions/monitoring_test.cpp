#include <array>
#include <cmath>

#include "tests/decisions/studied.h"
#include "tests/support/process.h"

namespace ftm::tests {
namespace {

struct Subassembly {
  double items = 0;
  double rate = 0;
  double minor = 0;
  double major = 0;

  double yearly_cost(double severity) const {
    return items * rate * (5000 * minor + 1e6 * severity * major);
  }
};

constexpr std::array gear{Subassembly{24, 1.06e-3, 0.5, 0.1}, Subassembly{8, 2.56e-3, 0.8, 0.2},
                          Subassembly{12, 2.73e-2, 0.05, 0.01}, Subassembly{24, 6.26e-5, 0.5, 0.2},
                          Subassembly{12, 1.19e-4, 0.5, 0.5}};

double annuity(double discount) { return (1 - std::pow(1 + discount, -30)) / discount; }

StudyResults of_example(const std::string& study) {
  return studied(test::read_file("examples/running_gear.ftm"), {}, {.study = study});
}

TEST_CASE("the running gear meets the closed forms, and the printed totals within 0.1%") {
  const StudyResults yearly = of_example("yearly");
  CHECK(value_of(yearly.scenarios[0].measures[2]) == near(11'161.07, 1e-3));
  CHECK(value_of(yearly.scenarios[1].measures[2]) == near(2419.92, 1e-3));
  CHECK(value_of(yearly.scenarios[1].measures[3]) == near(0.05 * 2420.842, 1e-8));

  const StudyResults break_even = of_example("break_even");
  for (const driver::ScenarioResults& scenario : break_even.scenarios) {
    for (std::size_t i = 0; i < gear.size(); ++i) {
      const double saving = 0.95 * gear[i].yearly_cost(0.2) * annuity(scenario.parameters[0].value);
      CHECK(value_of(scenario.measures[i + 1]) == near(saving, 1e-8));
    }
  }
}

TEST_CASE("false alarms take their cost from the worth of a monitor") {
  const double saving = 0.95 * gear[1].yearly_cost(0.2);
  CHECK(value_of(of_example("false_alarms").scenarios[2].measures[1]) ==
        near((saving - 8 * 0.1 * 500) * annuity(0.04), 1e-8));
  const double most = (saving - 10'000 / annuity(0.04)) / (8 * 500) / 8760;
  CHECK(covers(of_example("tolerance").optimum->places[0].value, most));
}

TEST_CASE("a monitored part is renewed if its warning and the lead time beat the failure") {
  const std::string model = R"(import std.monitoring
component Axle {
  part box: Monitored(exponential(rate: 1 / h), exponential(rate: 2 / h), detection: 80%,
    lead_time: exponential(rate: 6 / h), false_alarm_rate: 0 / h)
  fails when box
})";
  // A defect ends in a failure with the chance 0.2 + 0.8 * 2 / 8, after 0.2 / 2 + 0.8 / 8 hours.
  const Result rate = measured(model, "(failures(within: 200 h) - failures(within: 100 h)) / 100");
  CHECK(value_of(rate) == near(0.4 / 1.2, 1e-8));
}

}  // namespace
}  // namespace ftm::tests
