#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "ir/network.h"

namespace ftm::ir {

/// A variable that asks for one rule: it is that rule's whole guard and in no other guard, and the
/// rule first of all resets it. So it is 0 whenever the network has settled.
struct Flag {
  std::size_t rule = 0;
  /// How many statements set it, plus 1 if it starts set.
  int raisers = 0;
};

/// For each variable, whether it is a flag.
std::vector<std::optional<Flag>> find_flags(const Network& network);

/// A calendar whose body does nothing but set flags.
struct Schedule {
  ClockId clock = 0;
  Periodic times;
  std::vector<VariableId> raised;
};

std::vector<Schedule> find_schedules(const Network& network,
                                     const std::vector<std::optional<Flag>>& flags);

}  // namespace ftm::ir
