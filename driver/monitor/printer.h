#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/monitor/status.h"
#include "frontend/field/fleet.h"

namespace ftm::driver::monitor {

/// Writes times as the log of alarms has them.
struct Calendar {
  runtime::tables::Zone zone;
  /// The log counts hours from no real date.
  bool undated = false;

  std::string day(Millis time) const;
  std::string minute(Millis time) const;
};

/// When a unit's reliability falls to the threshold; nothing if it never does, or is not known.
std::optional<Millis> recall_time(const UnitStatus& unit, Millis now);

/// The most urgent first: those that the model cannot explain, then by the time left, and then by
/// reliability.
std::vector<const TrainStatus*> by_urgency(const std::vector<TrainStatus>& trains);

/// Each function gives whole lines.
struct Printer {
  const frontend::field::Fleet& fleet;
  Calendar calendar;
  bool colour = false;

  /// `train` is the status just after the change.
  std::string change_text(const Change& change, const TrainStatus& train) const;
  std::string change_json(const Change& change, const TrainStatus& train) const;
  /// Every unit, and then the recall list.
  std::string fleet_text(const std::vector<TrainStatus>& trains, Millis now) const;
  std::string fleet_json(const std::vector<TrainStatus>& trains, Millis now) const;
};

}  // namespace ftm::driver::monitor
