#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace ftm::runtime::tables {

/// Milliseconds since 1970 in UTC, or a length of time in milliseconds.
using Millis = std::int64_t;

constexpr Millis one_hour = 3'600'000;
constexpr Millis one_day = 24 * one_hour;
/// Times are taken from 1899 up to 2400.
constexpr Millis earliest_time = -25'932 * one_day;
constexpr Millis latest_time = 157'054 * one_day;

constexpr double to_hours(Millis length) { return static_cast<double>(length) / one_hour; }

/// Midnight at the start of that day; nothing if there is no such day.
std::optional<Millis> midnight_of(int year, int month, int day);

int year_of(Millis time);

/// `2021-03-04`
std::string date_text(Millis time);
/// `2021-03-04 17:05:00`, with milliseconds if it has any.
std::string time_text(Millis time);

/// What the clocks of some place show.
class Zone {
 public:
  /// UTC.
  Zone() = default;
  /// `Europe/Rome`, `UTC` or `+01:00`.
  static std::optional<Zone> named(std::string_view name);

  /// In the hour that autumn repeats, the first of the two.
  Millis to_utc(Millis local) const { return rules_ ? by_rules(local) : local - offset_; }
  Millis to_local(Millis utc) const;

 private:
  struct Rules;
  Millis by_rules(Millis local) const;

  Millis offset_ = 0;
  std::shared_ptr<const Rules> rules_;
};

}  // namespace ftm::runtime::tables
