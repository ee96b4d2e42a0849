#pragma once

#include <optional>
#include <string_view>

#include "runtime/tables/calendar.h"

// Dates and times of day in their usual spellings.
namespace ftm::runtime::tables {

enum class DateOrder { Unknown, DayFirst, MonthFirst, YearFirst };

struct WrittenDate {
  /// Local midnight under each order; nothing where that gives no day. A spelling that leaves no
  /// doubt has only `sure`.
  std::optional<Millis> sure;
  std::optional<Millis> day_first;
  std::optional<Millis> month_first;
  std::optional<Millis> year_first;
  /// Written with dots, as in `03.04.2021`, which no country reads month first.
  bool dotted = false;
  Millis time_of_day = 0;
  /// Ahead of UTC, if it says.
  std::optional<Millis> offset;

  /// The only order that gives a day; `Unknown` if there are several, or the spelling is sure.
  DateOrder shown_order() const;
  /// With `Unknown`, nothing unless all orders that give a day give the same one.
  std::optional<Millis> midnight(DateOrder order) const;
};

/// `2021-03-04T17:05:00.250+01:00`, `4/3/2021 5:05 PM`, `Thu, 4 Mar 2021 17:05 GMT`, `4. März 21`.
/// A month alone, `2021-03` or `March 2021`, is its first day.
std::optional<WrittenDate> parse_date(std::string_view text);

/// `Z`, `CET`, `+01:00`, `UTC+1`: how far that is ahead of UTC.
std::optional<Millis> parse_offset(std::string_view text);

}  // namespace ftm::runtime::tables
