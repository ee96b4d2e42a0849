#pragma once

#include <span>
#include <vector>

#include "backends/exact/diagram/diagram.h"

namespace ftm::exact {

/// How the chance of a diagram's root depends on one of its events.
struct Sensitivity {
  Chance if_holds;
  Chance if_clear;
  /// The difference of the two, found without taking one from the other.
  double slope = 0;
};

/// One for each event of an exact diagram, by a pass from the root down, given all their chances.
std::vector<Sensitivity> sensitivities_of(const Diagram& diagram, std::span<const Chance> events,
                                          const Limits& limits);

}  // namespace ftm::exact
