#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/logs/labels.h"
#include "runtime/logs/rows.h"

// A whole log in memory: for each unit, what happened when.
namespace ftm::runtime::logs {

constexpr std::size_t most_codes = 65'536;
constexpr std::size_t most_units = 1'000'000;
constexpr std::uint64_t most_rows = 500'000'000;

/// Eight bytes, so that millions fit. They sort by code, then by time.
class Alarm {
 public:
  Alarm() = default;
  /// It was rounded to 10^`rounding_digits` ms, or not at all for 0.
  Alarm(std::uint32_t code, Millis time, unsigned rounding_digits = 0)
      : bits_(std::uint64_t{code} << 48 |
              static_cast<std::uint64_t>(time - tables::earliest_time) << 4 | rounding_digits) {}

  std::uint32_t code() const { return static_cast<std::uint32_t>(bits_ >> 48); }
  Millis time() const { return static_cast<Millis>(bits_ << 16 >> 20) + tables::earliest_time; }
  /// As in tables::Moment.
  Millis rounding() const;

  auto operator<=>(const Alarm&) const = default;

 private:
  std::uint64_t bits_ = 0;
};

/// What the two kinds of log share. Without the role `code`, all rows have one empty code.
struct History : Reading {
  std::string name;
  Labels units;
  Labels codes;
  /// From the first row that is used to the last.
  std::optional<Period> extent;
  /// No row has a time of day, and the log has no offset.
  bool whole_days = false;
  /// As in the Source.
  std::optional<Period> period;
  bool period_by_unit = false;
  tables::Zone zone;
  /// Its times count from no real date.
  bool undated = false;

  /// As its own clocks show it.
  Period local(Period utc) const { return {zone.to_local(utc.from), zone.to_local(utc.to)}; }
  /// For messages: the day, or the hours if it is undated.
  std::string time_text(Millis time) const;
};

struct AlarmLog : History {
  /// For each unit, sorted, and with duplicates merged.
  std::vector<std::vector<Alarm>> alarms;
  /// For each unit that has any, from its first to its last.
  std::vector<Period> extents;
  /// The units of the rows that `keep` and `drop` leave out.
  Labels filtered_units;

  /// In order of time.
  std::span<const Alarm> of(std::uint32_t unit, std::uint32_t code) const;
};

/// A maintenance record.
struct Work {
  Millis start = 0;
  /// `still_open` if the log has the role `end`, and this record has none that makes sense.
  Millis end = 0;
  std::uint32_t code = 0;
  bool corrective = true;
  /// Not 0 for a train's record that stands for each of its coaches, and the same in all of them.
  std::uint32_t shared = 0;
};

constexpr Millis still_open = tables::latest_time;

struct WorkLog : History {
  /// For each unit, in order of start.
  std::vector<std::vector<Work>> work;
  std::optional<Millis> in_service;
  /// Trains where the units are coaches, or the reverse. They have no windows.
  Labels other_level;
};

/// Both need the roles `unit` and `time`, and throw tables::TableError.
AlarmLog read_alarms(const Source& source);
WorkLog read_work(const Source& source);

}  // namespace ftm::runtime::logs
