#pragma once

#include <span>

#include "backends/exact/chance.h"
#include "backends/exact/diagram/shape.h"

namespace ftm::exact {

/// Two diagrams that enclose a function whose own diagram is too large. They hold whatever the
/// chances of the variables, and are closest for the given ones.
Shape bounding_shape(const Function& function, const Order& order, std::span<const Chance> chances,
                     const Limits& limits);

}  // namespace ftm::exact
