#pragma once

#include <vector>

#include "driver/optimise/candidates.h"

namespace ftm::driver {

/// Puts the points in order, and marks those that no other point beats. `sign` is that of
/// Candidates.
Front make_front(std::vector<FrontPoint> points, const Counterweight& other, double sign);

}  // namespace ftm::driver
