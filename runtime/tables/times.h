#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/tables/calendar.h"
#include "runtime/tables/dates.h"
#include "runtime/tables/numbers.h"

namespace ftm::runtime::tables {

struct TimeOptions {
  DateOrder order = DateOrder::Unknown;
  /// Of times that name none. Unix times are always in UTC.
  Zone zone;
  /// If not 0, a number counts steps of so many milliseconds from the start of 1970. Otherwise
  /// the size of the column's numbers tells Unix times from a spreadsheet's days and `20210304`.
  double unit = 0;
  DecimalMark decimal = DecimalMark::Unknown;
  /// Asked when the table itself does not settle the order of day and month.
  std::function<DateOrders()> orders_elsewhere;
};

struct Moment {
  Millis time = 0;
  /// If not 0, it was rounded to so many milliseconds, as `1.59556E+12` is to 10 million.
  Millis rounding = 0;
  /// It is a date alone, or midnight.
  bool whole_day = false;
};

/// A date or time on its own, as on a command line. Nothing if it is none, or is ambiguous.
std::optional<Moment> parse_moment(std::string_view text, const TimeOptions& options = {});

/// The orders that fit the dates of a column, from the table's present row on. It stops once only
/// one is left.
DateOrders orders_in(Table& table, std::size_t column);

/// Reads the times of a table, which must stay where it is.
class TimeColumn {
 public:
  /// One column, or a date and a time of day.
  TimeColumn(const Table& table, std::vector<std::size_t> columns, TimeOptions options = {});

  /// Of the present row; nothing if it is not a time. `03/04/2021` is settled by the rest of the
  /// column. Throws TableError if it is not, or if the column has both orders.
  std::optional<Moment> read() {
    Moment moment;
    return read(moment) ? std::optional(moment) : std::nullopt;
  }
  /// The same for loops over millions of rows, where a copy costs as much as the reading.
  bool read(Moment& moment);

  /// What `read` looked at last.
  std::string_view text() const { return text_; }

 private:
  enum class Count { Unknown, Own, Days, Digits, Seconds, Milliseconds, Micros, Nanos };

  static Count count_like(double value);
  std::optional<Moment> from_number(double value);
  std::optional<Moment> from_date(const WrittenDate& date);
  bool from_known_day(Moment& moment);
  bool from_unix_time(Moment& moment) const;
  std::optional<Moment> read_slowly();
  void remember_day(Millis midnight);
  void settle_count(double value);
  bool has_dates();
  DateOrders settle_order(const WrittenDate& date) const;
  Millis rounding_of(double value, double step) const;

  const Table* table_;
  std::vector<std::size_t> columns_;
  TimeOptions options_;
  NumberColumn numbers_;
  /// Those that fit all dates so far.
  DateOrders orders_;
  Count count_;
  /// If not 0, the column's Unix times are rounded to so many digits.
  int digits_ = 0;
  bool has_dates_ = false;
  std::string joined_;
  std::string_view text_;

  /// Most logs have `DATE hh:mm:ss` with a date of 10 bytes, and few dates for their rows.
  struct KnownDay {
    std::array<char, 10> text{};
    Millis midnight = 0;
    /// Ahead of UTC; nothing on a day when the clocks change.
    std::optional<Millis> offset;
  };
  KnownDay& slot_of_day();
  std::vector<KnownDay> known_days_;
};

}  // namespace ftm::runtime::tables
