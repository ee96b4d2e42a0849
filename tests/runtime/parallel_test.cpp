#include "runtime/parallel.h"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include <doctest/doctest.h>

namespace ftm::runtime {
namespace {

TEST_CASE("a parallel loop visits each index once") {
  for (const unsigned threads : {0U, 1U, 5U}) {
    std::vector<int> visits(1000);
    parallel_for(visits.size(), threads, [&](std::size_t index, unsigned) { ++visits[index]; });
    CHECK(std::ranges::count(visits, 1) == 1000);
  }
}

TEST_CASE("a parallel loop rethrows the error of the lowest index") {
  const auto fail_from_37 = [](std::size_t index, unsigned) {
    if (index >= 37) throw std::runtime_error(std::to_string(index));
  };
  for (int attempt = 0; attempt < 20; ++attempt) {
    CHECK_THROWS_WITH(parallel_for(1000, 4, fail_from_37), "37");
  }
}

}  // namespace
}  // namespace ftm::runtime
