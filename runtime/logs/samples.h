#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "runtime/estimators/observation.h"
#include "runtime/logs/windows.h"

// From windows to durations, in hours.
namespace ftm::runtime::logs {

/// Names or patterns, of which any counts. With none, every row does.
using Codes = std::vector<std::string>;

struct Sample {
  std::vector<Observation> observations;
  /// Those that gave an observation.
  std::size_t units = 0;
  /// What became of each row of the two logs.
  Ledger alarm_rows;
  Ledger work_rows;
  /// Those with an alarm on the day of their corrective work, which has no time of day.
  std::size_t same_day_windows = 0;
};

/// From the start of each window to the first alarm in it. A window without one is censored.
Sample times_to_alarm(const Windows& windows, const WorkLog& work, const AlarmLog& alarms,
                      const Codes& codes);

/// From the first alarm in each window to the next of `until` or, if that is empty, to corrective
/// work. Any other end of the window censors it.
Sample delays_from_alarm(const Windows& windows, const WorkLog& work, const AlarmLog& alarms,
                         const Codes& codes, const Codes& until);

/// From the start of each window to corrective work. Any other end censors it.
Sample times_to_failure(const Windows& windows, const WorkLog& work, const Codes& codes);

/// From the start of each record to its end. One that is still open is left out.
Sample times_to_repair(const WorkLog& work, const Codes& codes);

}  // namespace ftm::runtime::logs
