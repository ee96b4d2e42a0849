#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "backends/exact/diagram/bdd.h"
#include "backends/exact/diagram/order.h"

namespace ftm::exact {

/// The ways in which a function can depend on a variable, as bits.
enum Polarity : std::uint8_t { Positive = 1, Negative = 2 };

/// The diagram of a module, shared by all modules with the same gates.
struct Shape {
  /// For each level, the variable of the module's function, and its polarities.
  std::vector<std::uint32_t> variables;
  std::vector<std::uint8_t> polarities;
  Bdd bdd;
  /// Only if the diagram was too large: then `bdd` implies the function, which implies this.
  std::optional<Bdd> upper;
};

/// A shape with this order, and no diagram yet.
Shape empty_shape(const Function& function, const Order& order);

/// Races several orders. If none fits in the limits, returns nothing, with the most promising one
/// in `best`.
std::optional<Shape> exact_shape(const Function& function, const Limits& limits, Order& best);

}  // namespace ftm::exact
