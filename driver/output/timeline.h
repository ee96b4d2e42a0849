#pragma once

#include <string>
#include <vector>

#include "backends/sim/trace.h"

namespace ftm::driver {

/// What happened in one simulated run.
struct Timeline {
  std::string heading;
  std::vector<sim::TraceEntry> entries;
  double end = 0;
  /// The run had more entries than these.
  bool cut_short = false;
};

/// Long stretches of routine are counted instead of listed.
std::string to_text(const Timeline& timeline, bool colour);
std::string to_json(const Timeline& timeline);
std::string to_csv(const Timeline& timeline);

}  // namespace ftm::driver
