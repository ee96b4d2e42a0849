#include <doctest/doctest.h>

#include "tests/support/answers.h"

namespace ftm::tests {
namespace {

TEST_CASE("a simulated cost that reads an unbounded place has a useful interval") {
  const std::string arrivals = R"(component Queue {
    place waiting = 0
    transition arrive: -> waiting ~ exponential(rate: 1 / h)
    cost waiting * 1 EUR / h while waiting > 0
    fails when waiting > 5
  })";
  const driver::RunOptions options{.engine = driver::Engine::Sim, .runs = 4000};
  check_result(results_of(arrivals, {.measures = {"cost(within: 10 h)"}}, options).at(0), 50);
}

}  // namespace
}  // namespace ftm::tests
