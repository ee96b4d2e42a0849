#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "backends/sampling/simulator.h"
#include "ir/network.h"

namespace ftm::sim {

/// One line of a timeline: at 412.5 h, `door[2].drive` "fails".
struct TraceEntry {
  double time = 0;
  std::string subject;
  std::string caption;
};

/// Interprets the first run of `seed`, reporting what happens until `report` returns false.
/// Returns the time at which the run ended.
double trace(const ir::Network& network, const sampling::Recording& recording, std::uint64_t seed,
             const std::function<bool(const TraceEntry&)>& report);

}  // namespace ftm::sim
