#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "runtime/tables/calendar.h"

// Dates and times of day in their usual spellings.
namespace ftm::runtime::tables {

enum class DateOrder { Unknown, DayFirst, MonthFirst, YearFirst };

/// A set of orders, with a bit for each.
using DateOrders = unsigned;
constexpr DateOrders only(DateOrder order) {
  return order == DateOrder::Unknown ? 0b1110 : 1U << static_cast<unsigned>(order);
}
constexpr DateOrders any_order = only(DateOrder::Unknown);

struct WrittenDate {
  /// Those that give a day. A spelling that leaves no doubt gives the same under all.
  DateOrders orders = 0;
  /// Local midnight, for each of those.
  std::array<Millis, 4> midnights{};
  /// What it is taken for if nothing tells: no country reads `03.04.2021` with the month first.
  DateOrders usual = any_order;
  Millis time_of_day = 0;
  /// Ahead of UTC, if it says.
  std::optional<Millis> offset;

  /// Nothing unless those of `among` that give a day all give the same one.
  std::optional<Millis> midnight(DateOrders among) const;
};

/// `2021-03-04T17:05:00.250+01:00`, `4/3/2021 5:05 PM`, `Thu, 4 Mar 2021 17:05 GMT`, `4. März 21`.
/// A month alone, `2021-03` or `March 2021`, is its first day.
std::optional<WrittenDate> parse_date(std::string_view text);

/// `Z`, `CET`, `+01:00`, `UTC+1`: how far that is ahead of UTC.
std::optional<Millis> parse_offset(std::string_view text);

}  // namespace ftm::runtime::tables
