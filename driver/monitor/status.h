#pragma once

#include <optional>
#include <string>
#include <vector>

#include "driver/monitor/predictor.h"
#include "runtime/tables/calendar.h"

namespace ftm::driver::monitor {

using runtime::tables::Millis;

struct RaisedAlarm {
  std::string name;
  Millis time = 0;

  bool operator==(const RaisedAlarm&) const = default;
};

/// A coach, a train, or a component on its own, at one time.
struct UnitStatus {
  std::string name;
  /// When it was last as good as new.
  Millis since = 0;
  /// No record says so, or the log of alarms starts later.
  bool is_assumed = false;
  /// A record of work on it has started and not ended.
  bool in_work = false;
  /// The first of each since then, in order of time.
  std::vector<RaisedAlarm> alarms;
  /// Nothing for a coach without a failure of its own.
  std::optional<Forecast> forecast;
  std::string engine;
  /// What the model cannot explain, if there are no numbers.
  std::string unexplained;
};

struct TrainStatus : UnitStatus {
  Millis at = 0;
  /// The age of a train that is nothing but its coaches bears on no number.
  bool has_age = true;
  std::vector<UnitStatus> coaches;
};

/// A row of a log that changed what is known of a unit.
struct Change {
  Millis time = 0;
  std::size_t train = 0;
  std::string unit;
  /// Empty for maintenance.
  std::string alarm;
};

}  // namespace ftm::driver::monitor
