#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "ir/model.h"

namespace ftm::markov {

/// The calendars that are due at one tick, a bit each.
using TickKind = std::uint64_t;

struct Tick {
  /// `forever` if no tick is left.
  double time = ir::forever;
  TickKind kind = 0;
};

/// Whether a time is not later than another, where times that differ by rounding alone are one.
bool by(double time, double deadline);

/// How many ticks of a calendar lie in (0, time]. Its period may be `forever`.
double ticks_by(const ir::Periodic& calendar, double time);

/// The ticks of some calendars, merged.
class Schedule {
 public:
  static constexpr std::size_t most_calendars = 64;

  /// The ticks in (start, start + length] repeat for ever. A length of 0 means that there are no
  /// ticks after `start`.
  struct Cycle {
    double start = 0;
    double length = 0;
  };

  Schedule() = default;
  explicit Schedule(std::vector<ir::Periodic> calendars);

  const std::vector<ir::Periodic>& calendars() const { return calendars_; }
  /// Absent if the periods have no common multiple within a million ticks.
  const std::optional<Cycle>& cycle() const { return cycle_; }

  Tick next(double after) const;
  /// What is left of a time after so many whole cycles. A time at a tick stays at that tick.
  double in_first_cycle(double time, double cycles) const;
  /// At least the number of ticks in (0, time].
  double count(double time) const;
  /// All kinds of tick up to `horizon`, and those after it too if there is a cycle.
  std::set<TickKind> kinds(double horizon) const;

 private:
  std::optional<Cycle> find_cycle() const;

  std::vector<ir::Periodic> calendars_;
  std::optional<Cycle> cycle_ = Cycle{0, 0};
};

}  // namespace ftm::markov
