#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "backends/proof/instant.h"

namespace ftm::proof {

/// What happens in each instant from time 0 on.
using Trace = std::vector<std::vector<paths::Note>>;

/// A place that may grow without end.
struct Growth {
  ir::VariableId tokens = 0;
  /// For each place, the number of tokens from which on the network behaves the same.
  std::map<ir::VariableId, double> plenty;
};

/// What to look for: one of the three.
struct Quarry {
  std::optional<Goal> goal;
  std::optional<Growth> growth;
  bool is_time_lock = false;
};

struct Finding {
  enum class Kind { Found, Absent, Unknown };

  Kind kind = Kind::Unknown;
  /// Found: a run that has a positive chance, and the variables at its end.
  Trace trace;
  bool is_shortest = false;
  std::vector<int> values;
  /// For a growth: the trace can be repeated from this instant on, for ever.
  std::size_t loop = 0;
  /// For a time lock: a rule in the loop.
  const ir::Rule* rule = nullptr;
  /// Unknown: why, unless the budget is to blame.
  std::string obstacle;
};

/// Breadth first through all state classes.
Finding explore(const ir::Network& network, const Quarry& quarry, paths::Meter& meter);

/// Seeded random walks that favour the `eager` clocks. They go deep, but never find Absent.
Finding wander(const ir::Network& network, const Goal& goal, const std::vector<bool>& eager,
               paths::Meter& meter);

/// What one state counts for, besides the work of finding it.
constexpr double work_of_a_state = 4000;

}  // namespace ftm::proof
