#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "runtime/logs/windows.h"

namespace ftm::runtime::logs {

/// How often an alarm comes shortly before corrective work.
struct Precursor {
  std::string code;
  /// The corrective jobs with this alarm in the time before them.
  std::size_t preceded = 0;
  /// As many would be, on average, if each job fell at a random moment of its unit's running.
  double by_chance = 0;
  /// A bound on the chance of so many; and the same, corrected for the number of codes (Holm).
  double p_value = 1;
  double corrected = 1;
};

struct Ranking {
  /// Those that come at least the lead time after the start of their window.
  std::size_t jobs = 0;
  /// Every code of the log, the strongest evidence first.
  std::vector<Precursor> codes;
};

/// Each unit is its own control, so a unit that both rings and fails a lot proves nothing.
Ranking rank_precursors(const Windows& windows, const AlarmLog& alarms, Millis lead);

}  // namespace ftm::runtime::logs
