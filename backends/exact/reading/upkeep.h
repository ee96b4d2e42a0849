#pragma once

#include <optional>
#include <vector>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::exact {

/// How a fault is made new.
struct Upkeep {
  /// A repair begins when it fails or, if there are ticks, at a tick that finds it failed.
  std::optional<ir::Law> repair;
  std::vector<ir::Periodic> ticks;
  /// Nothing is done to it while it works.
  bool only_if_failed = true;
  /// The repair, or else a task that restores it.
  ir::Span span;
  /// Set if it is restored in a way that ties it to others, or that the fields above cannot tell.
  std::optional<backends::Refusal> obstacle;

  bool is_restored() const { return repair || !ticks.empty() || obstacle; }
};

/// One for each fault.
std::vector<Upkeep> upkeep_of(const ir::Model& model);

/// Whether a fault that works is as good as new.
bool is_memoryless(const ir::Fault& fault);

}  // namespace ftm::exact
