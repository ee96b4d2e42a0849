#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "driver/monitor/structure.h"

namespace ftm::driver::monitor {

/// A node that the rest of the tree depends on only through the time at which it begins. So its
/// curve can be found apart, given the alarms at and below it.
struct Cut {
  /// The alarms on the node itself.
  std::vector<std::size_t> watches;
  /// If the node is that a fault has reached a phase: the alarms by the phase that raises them.
  std::optional<PhaseSpan> phases;
  std::map<int, std::vector<std::size_t>> watches_by_phase;
  /// If it is the top of a unit's share of the tree: above it, time counts from the present.
  std::optional<std::size_t> unit;
};

/// Those below a node come before it. Throws exact::Refused, with the alarm or the gate that
/// stands in the way.
std::map<ir::ExprId, Cut> cuts_of(const WatchedModel& watched, ir::ExprId root);

}  // namespace ftm::driver::monitor
