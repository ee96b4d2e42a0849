#pragma once

#include <optional>
#include <vector>

#include "backends/export/tree.h"

namespace ftm::exports {

/// What tasks and triggers do to one fault, in the terms of Open-PSA's built-in laws.
struct Upkeep {
  /// The times of the tests that find it.
  std::optional<ir::Periodic> tests;
  /// Of the repair that a test starts. Without one, the test restores the fault at once.
  std::optional<double> repair_rate;
  /// The chance that a fault with `repair` starts failed.
  std::optional<double> start_chance;
  /// It only stands for the `start_chance` of another.
  bool is_absorbed = false;
};

/// For each fault. Throws Inexpressible at a task or trigger that does anything else.
std::vector<Upkeep> upkeep_of(const Tree& tree);

}  // namespace ftm::exports
