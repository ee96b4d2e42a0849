#include "runtime/tables/times.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <map>
#include <set>
#include <utility>

#include <fmt/core.h>

namespace ftm::runtime::tables {
namespace {

constexpr std::size_t day_size = 10;
constexpr std::size_t day_slots = 2048;
constexpr Millis spreadsheet_day_zero = -25'569 * one_day;

/// Negative unless it is 1 to 18 digits.
inline Millis whole_number_in(std::string_view text) {
  if (text.empty() || text.size() > 18) return -1;
  std::uint64_t value = 0;
  bool all_digits = true;
  for (const char letter : text) {
    const unsigned digit = static_cast<unsigned char>(letter - '0');
    all_digits &= digit < 10;
    value = 10 * value + digit;
  }
  return all_digits ? static_cast<Millis>(value) : -1;
}

/// Negative unless there are two digits there, for a number below the limit.
inline int two_digits(std::string_view text, std::size_t at, int limit) {
  const int value = 10 * (text[at] - '0') + (text[at + 1] - '0');
  return is_digit(text[at]) && is_digit(text[at + 1]) && value < limit ? value : -1;
}

/// Takes ` hh:mm`, ` hh:mm:ss` or ` hh:mm:ss.f` off the text, also with `T` first. Negative for
/// any other start.
[[gnu::always_inline]] inline Millis take_clock(std::string_view& text) {
  if (text.empty()) return 0;
  if (text.size() < 6 || text[3] != ':' || (text[0] != ' ' && text[0] != 'T')) return -1;
  const bool has_seconds = text.size() >= 9 && text[6] == ':';
  const int hours = two_digits(text, 1, 24);
  const int minutes = two_digits(text, 4, 60);
  const int seconds = has_seconds ? two_digits(text, 7, 60) : 0;
  if ((hours | minutes | seconds) < 0) return -1;
  Millis time = Millis{1000} * (3600 * hours + 60 * minutes + seconds);
  text.remove_prefix(has_seconds ? 9 : 6);
  if (!has_seconds || text.size() < 2 || text[0] != '.' || !is_digit(text[1])) return time;
  text.remove_prefix(1);
  for (Millis step = 100; !text.empty() && is_digit(text[0]); step /= 10) {
    time += step * (text[0] - '0');
    text.remove_prefix(1);
  }
  return time;
}

/// Only `Z` and `+hh:mm`.
std::optional<Millis> plain_offset(std::string_view text) {
  if (text == "Z") return 0;
  if (text.size() != 6 || (text[0] != '+' && text[0] != '-') || text[3] != ':') return std::nullopt;
  const int hours = two_digits(text, 1, 15);
  const int minutes = two_digits(text, 4, 60);
  if ((hours | minutes) < 0) return std::nullopt;
  return (text[0] == '-' ? -60'000 : 60'000) * Millis{60 * hours + minutes};
}

int significant_digits(double value) {
  const std::string text = fmt::format("{:.14e}", value);
  return static_cast<int>(std::max<std::size_t>(text.find_last_not_of('0', text.find('e') - 1), 1));
}

bool has_exponent(std::string_view text) { return text.find_last_of("eE") < text.size(); }

Moment moment_of(Millis midnight, const WrittenDate& date, const Zone& zone) {
  const Millis local = midnight + date.time_of_day;
  return {date.offset ? local - *date.offset : zone.to_utc(local), 0, date.time_of_day == 0};
}

/// Those that a date leaves open. `21/03/04` has its year first only if nothing else fits.
DateOrders narrowed(DateOrders orders, const WrittenDate& date) {
  const DateOrders left = orders & date.orders;
  const DateOrders rare = only(DateOrder::YearFirst) & ~date.usual;
  return (left & ~rare) != 0 ? left & ~rare : left;
}

}  // namespace

std::optional<Moment> parse_moment(std::string_view text, const TimeOptions& options) {
  const std::optional<WrittenDate> date = parse_date(trimmed(text));
  if (!date) return std::nullopt;
  const auto midnight =
      date->midnight(options.order == DateOrder::Unknown ? date->usual : only(options.order));
  return midnight ? std::optional(moment_of(*midnight, *date, options.zone)) : std::nullopt;
}

DateOrders orders_in(Table& table, std::size_t column) {
  DateOrders orders = any_order;
  while (!std::has_single_bit(orders) && table.next()) {
    const auto date = table.flaw().empty() ? parse_date(table.cell(column)) : std::nullopt;
    if (date && narrowed(orders, *date) != 0) orders = narrowed(orders, *date);
  }
  return orders;
}

TimeColumn::TimeColumn(const Table& table, std::vector<std::size_t> columns, TimeOptions options)
    : table_(&table),
      columns_(std::move(columns)),
      options_(std::move(options)),
      numbers_(table, columns_.at(0), options_.decimal),
      orders_(only(options_.order)),
      count_(options_.unit != 0 ? Count::Own : Count::Unknown) {}

bool TimeColumn::read(Moment& moment) {
  text_ = table_->cell(columns_[0]);
  if (text_.empty()) return false;
  if (columns_.size() > 1) {
    joined_ = text_;
    // A date that was exported on its own may have come with a midnight.
    if (joined_.ends_with(" 00:00:00")) joined_.resize(joined_.size() - 9);
    (joined_ += ' ') += table_->cell(columns_[1]);
    text_ = trimmed(joined_);
  }
  if (from_known_day(moment) || from_unix_time(moment)) return true;
  const std::optional<Moment> found = read_slowly();
  if (found) moment = *found;
  return found.has_value();
}

std::optional<Moment> TimeColumn::read_slowly() {
  if (const std::optional<double> number = numbers_.read(text_)) return from_number(*number);
  const std::optional<WrittenDate> date = parse_date(text_);
  return date ? from_date(*date) : std::nullopt;
}

inline bool TimeColumn::from_unix_time(Moment& moment) const {
  if ((count_ != Count::Seconds && count_ != Count::Milliseconds) || digits_ != 0) return false;
  const Millis count = whole_number_in(text_);
  if (count < 0 || count >= latest_time) return false;
  moment.time = count_ == Count::Seconds ? 1000 * count : count;
  moment.rounding = 0;
  moment.whole_day = moment.time % one_day == 0;
  return moment.time < latest_time;
}

inline TimeColumn::KnownDay& TimeColumn::slot_of_day() {
  std::uint64_t head = 0;
  std::uint16_t tail = 0;
  std::memcpy(&head, text_.data(), sizeof head);
  std::memcpy(&tail, text_.data() + sizeof head, sizeof tail);
  const std::uint64_t mixed = (head ^ head >> 29) * 0x9E3779B97F4A7C15 + tail;
  return known_days_[(mixed * 0xD6E8FEB86659FD93 >> 40) % day_slots];
}

[[gnu::always_inline]] inline bool TimeColumn::from_known_day(Moment& moment) {
  if (known_days_.empty() || text_.size() < day_size) return false;
  const KnownDay& day = slot_of_day();
  if (std::memcmp(day.text.data(), text_.data(), day_size) != 0 || !day.offset) return false;
  std::string_view rest = text_.substr(day_size);
  const Millis clock = take_clock(rest);
  if (clock < 0) return false;
  moment.time = day.midnight + clock - *day.offset;
  moment.rounding = 0;
  moment.whole_day = clock == 0;
  if (rest.empty()) return true;
  const std::optional<Millis> offset = plain_offset(rest);
  if (offset) moment.time = day.midnight + clock - *offset;
  return offset.has_value();
}

void TimeColumn::remember_day(Millis midnight) {
  if (text_.size() < day_size || !is_digit(text_[day_size - 1])) return;
  std::string_view rest = text_.substr(day_size);
  if (take_clock(rest) < 0 || (!rest.empty() && !plain_offset(rest))) return;
  const std::optional<WrittenDate> day = parse_date(text_.substr(0, day_size));
  if (!day || day->time_of_day != 0 || day->offset || day->midnight(orders_) != midnight) return;
  known_days_.resize(day_slots);
  KnownDay& slot = slot_of_day();
  text_.copy(slot.text.data(), day_size);
  slot.midnight = midnight;
  slot.offset = midnight - options_.zone.to_utc(midnight);
  const Millis last = midnight + one_day - 1;
  if (last - options_.zone.to_utc(last) != slot.offset) slot.offset.reset();
}

std::optional<Moment> TimeColumn::from_date(const WrittenDate& date) {
  if ((orders_ & date.orders) == 0) {
    const bool day_first = (orders_ & only(DateOrder::DayFirst)) != 0;
    throw TableError(
        TableError::Kind::Unreadable, table_->place(),
        fmt::format("{} does not have the {} first, as {}", quoted_cell(text_),
                    day_first                               ? "day"
                    : orders_ == only(DateOrder::YearFirst) ? "year"
                                                            : "month",
                    options_.order == DateOrder::Unknown ? "other dates of its column do"
                                                         : "its column is said to"),
        "write all dates of the column one way, best as 2021-03-04");
  }
  has_dates_ = true;
  orders_ = narrowed(orders_, date);
  if (!date.midnight(orders_)) orders_ = settle_order(date);
  const std::optional<Millis> midnight = date.midnight(orders_);
  if (!midnight) return std::nullopt;
  remember_day(*midnight);
  return moment_of(*midnight, date, options_.zone);
}

DateOrders TimeColumn::settle_order(const WrittenDate& date) const {
  DateOrders orders = orders_;
  const auto settled_by = [&](DateOrders more) {
    if ((orders & more) != 0) orders &= more;
    return date.midnight(orders).has_value();
  };
  std::optional<Table> table = table_->from_the_start();
  if (table && settled_by(orders_in(*table, columns_[0]))) return orders;
  if (options_.orders_elsewhere && settled_by(options_.orders_elsewhere())) return orders;
  if (settled_by(date.usual)) return orders;
  std::string readings;
  for (const auto order : {DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst}) {
    if (const std::optional<Millis> day = date.midnight(orders & only(order))) {
      readings += (readings.empty() ? "" : " or ") + date_text(*day);
    }
  }
  throw TableError(TableError::Kind::DateOrder, table_->place(),
                   fmt::format("{} may be {}, and no other date in its column tells which",
                               quoted_cell(text_), readings),
                   "save the dates as 2021-03-04, with the year first");
}

TimeColumn::Count TimeColumn::count_like(double value) {
  const auto within = [value](double from, double to) { return value >= from && value < to; };
  if (within(20'000, 80'000)) return Count::Days;
  for (const double scale : {1.0, 1e4, 1e6}) {
    if (within(19'700'101 * scale, 21'000'101 * scale)) return Count::Digits;
  }
  // From 1980 to 2100.
  if (within(3e8, 4.1e9)) return Count::Seconds;
  if (within(3e11, 4.1e12)) return Count::Milliseconds;
  if (within(3e14, 4.1e15)) return Count::Micros;
  return within(3e17, 4.1e18) ? Count::Nanos : Count::Unknown;
}

/// Most of the column decides, since a clock that was reset gives small numbers.
void TimeColumn::settle_count(double value) {
  constexpr std::size_t sample_size = 2000;
  std::map<Count, std::size_t> votes;
  std::set<double> distinct;
  std::size_t small = 0;
  bool exponents = false;
  int digits = 0;
  std::optional<Table> table = table_->from_the_start();
  for (std::size_t taken = 0; table && taken < sample_size && table->next();) {
    const std::string_view cell = table->cell(columns_[0]);
    auto number = parse_number(cell, DecimalMark::Point);
    if (!number) number = parse_number(cell, DecimalMark::Comma);
    if (!number || *number <= 0) continue;
    const Count count = count_like(*number);
    ++votes[count];
    if (count == Count::Unknown) {
      // Past many rows of a reset clock, there may be sound ones.
      if (++small > 500 * sample_size) break;
      continue;
    }
    ++taken;
    distinct.insert(*number);
    exponents = exponents || has_exponent(cell);
    digits = std::max(digits, significant_digits(*number));
  }
  // A pipe has only this number to go by.
  if (votes.empty()) votes[count_like(value)] = 1;
  votes[Count::Unknown] = 0;
  const auto best = std::ranges::max_element(votes, {}, [](const auto& one) { return one.second; });
  // Hours of running pass through the range of a spreadsheet's days.
  const bool may_be_hours = best->first < Count::Seconds && 20 * small > best->second + 20;
  const bool starts_low = best->first == Count::Days && !distinct.empty() &&
                          *distinct.rbegin() - *distinct.begin() > 50 * 365;
  if (best->second == 0 || may_be_hours || starts_low) {
    throw TableError(TableError::Kind::TimeUnit, table_->place(),
                     fmt::format("{} is a number, and its column does not look like Unix times or "
                                 "a spreadsheet's days",
                                 quoted_cell(text_)),
                     "write dates in the column, such as 2021-03-04 17:05");
  }
  count_ = best->first;
  if (exponents || (digits <= 6 && distinct.size() >= 12)) digits_ = digits;
}

/// `step` is the length of one of what `value` counts.
Millis TimeColumn::rounding_of(double value, double step) const {
  constexpr std::size_t longest_rounded = 14;
  const bool is_short = text_.size() > 4 && text_.size() <= longest_rounded &&
                        (text_[1] == '.' || text_[1] == ',' || (text_[1] | ' ') == 'e');
  if ((digits_ == 0 && !is_short) || value < 1) return 0;
  // A spreadsheet shows six digits, and leaves out the zeros at their end.
  const int digits = std::max(digits_ != 0 ? digits_ : 6, significant_digits(value));
  const double rounding = std::pow(10.0, std::floor(std::log10(value)) + 1 - digits) * step;
  return rounding >= 9'999 ? std::llround(rounding) : 0;
}

std::optional<Moment> TimeColumn::from_number(double value) {
  if (count_ == Count::Unknown) {
    // A stray number among dates is just a bad cell.
    if (count_like(value) == Count::Unknown && has_dates()) return std::nullopt;
    settle_count(value);
  }
  if (count_ == Count::Digits) {
    const std::optional<WrittenDate> date = parse_date(text_);
    return date ? from_date(*date) : std::nullopt;
  }
  constexpr auto steps = std::to_array<double>({0, 0, one_day, 0, 1e3, 1, 1e-3, 1e-6});
  const double step =
      count_ == Count::Own ? options_.unit : steps[static_cast<std::size_t>(count_)];
  const double exact = value * step + (count_ == Count::Days ? double{spreadsheet_day_zero} : 0.0);
  if (!(exact >= earliest_time && exact < latest_time)) return std::nullopt;
  const auto time = static_cast<Millis>(exact + (exact < 0 ? -0.5 : 0.5));
  if (count_ == Count::Own) return Moment{time};
  if (count_ == Count::Days) return Moment{options_.zone.to_utc(time), 0, time % one_day == 0};
  return Moment{time, rounding_of(value, step), time % one_day == 0};
}

bool TimeColumn::has_dates() {
  constexpr int rows_tried = 100;
  std::optional<Table> table = has_dates_ ? std::nullopt : table_->from_the_start();
  for (int row = 0; table && !has_dates_ && row < rows_tried && table->next(); ++row) {
    const std::string_view cell = table->cell(columns_[0]);
    has_dates_ = !parse_number(cell, DecimalMark::Point) && parse_date(cell);
  }
  return has_dates_;
}

}  // namespace ftm::runtime::tables
