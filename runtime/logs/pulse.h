#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "runtime/logs/windows.h"

namespace ftm::runtime::logs {

/// When a fleet's log has rows, to judge its silences by. Rows come in bursts, so it counts the
/// short slots of the time watched that have any.
class Pulse {
 public:
  explicit Pulse(Period watched);

  void next_unit() { slots_of_unit_.push_back(0); }
  void see(Millis time);

  /// The mean time between the busy slots of the median unit with rows. Nothing if they are too
  /// few to tell.
  std::optional<Millis> usual_gap() const;
  /// The longest stretch without a row, if chance does not explain it while these units ran.
  std::optional<Period> hole(std::span<const UnitWindows> units) const;

 private:
  Period watched_;
  double slots_in_a_milli_;
  /// For each slot, the last unit with a row in it, counted from 1.
  std::vector<std::size_t> last_unit_;
  /// For each busy slot, from its first row to its last.
  std::vector<Period> rows_;
  std::vector<std::size_t> slots_of_unit_;
};

/// The part of a period that lies in windows whose start is known.
double running_time(const UnitWindows& unit, Period period);

}  // namespace ftm::runtime::logs
