#pragma once

#include <cstdint>
#include <vector>

#include "backends/exact/diagram/diagram.h"

namespace ftm::exact {

/// The arithmetic that gives the chance of a diagram's root, in straight-line steps over rows of
/// points. Rows 0 and 1 are the constants, and the next ones the edges of the variables.
struct Tape {
  /// result = a * b + c * d
  struct Step {
    std::uint32_t result, a, b, c, d;
  };

  /// The diagram is exact.
  explicit Tape(const Diagram& diagram);

  std::vector<Step> steps;
  /// The rows from here on are scratch, and each serves again once its value is dead.
  std::uint32_t first_scratch = 0;
  std::uint32_t rows = 0;
  std::uint32_t result = 0;
};

}  // namespace ftm::exact
