#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/logs/history.h"

// Maintenance cuts each unit's history into windows, in each of which the unit starts as new.
namespace ftm::runtime::logs {

struct Window {
  enum class Start {
    Known,
    /// The stretch before the unit's first record.
    Unrecorded,
    /// It starts outside the time that the logs cover.
    Unwatched,
    /// After a record without an end.
    Undated,
  };

  Start start = Start::Known;
  /// Ages count from `opened`, up to `closed`.
  Millis opened = 0;
  Millis closed = 0;
  /// The alarms in (after, until] belong to it. These differ from the above where corrective work
  /// has only a date: the alarms of that day are taken to have led to it.
  Millis after = 0;
  Millis until = 0;
  /// The records before it and at its end. There are several if they overlap.
  std::span<const Work> opening;
  std::span<const Work> closing;

  /// Whether corrective work ends it, with one of these codes if any are given.
  bool ends_in_failure(const std::vector<std::uint32_t>* codes = nullptr) const;
};

struct UnitWindows {
  /// Its number in the alarm log.
  std::optional<std::uint32_t> in_alarms;
  /// In order.
  std::vector<Window> windows;
};

/// It points into the maintenance log.
struct Windows {
  std::vector<UnitWindows> units;
  /// What the logs are taken to cover; nothing if they have no rows.
  std::optional<Period> watched;
  std::vector<Doubt> doubts;
};

/// `alarms` may be null.
Windows cut_windows(const WorkLog& work, const AlarmLog* alarms);

}  // namespace ftm::runtime::logs
