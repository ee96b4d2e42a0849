#include "runtime/tables/dates.h"

#include <cstddef>
#include <string>

#include "runtime/tables/date_words.h"
#include "runtime/tables/text.h"

namespace ftm::runtime::tables {
namespace {

struct Digits {
  int value = 0;
  int count = 0;
};

/// Two digits stand for 1969 to 2068.
int full_year(Digits year) {
  if (year.count == 2) return year.value + (year.value < 69 ? 2000 : 1900);
  return year.count == 4 ? year.value : 0;
}

class DateReader {
 public:
  explicit DateReader(std::string_view text) : text_(text) {}

  bool read(WrittenDate& date) {
    while (at_ < text_.size()) {
      if (!step()) return false;
    }
    date.time_of_day = clock_;
    date.offset = offset_;
    if (month_ != 0) {
      with_named_month(date);
    } else {
      in_numbers(date);
    }
    return date.orders != 0;
  }

  std::optional<Millis> read_offset() {
    has_clock_ = true;
    if (is_letter(peek()) && !word()) return std::nullopt;
    if ((peek() == '+' || peek() == '-') && !signed_offset()) return std::nullopt;
    return at_ == text_.size() ? offset_ : std::nullopt;
  }

 private:
  static bool is_letter(char byte) {
    return ((byte | ' ') >= 'a' && (byte | ' ') <= 'z') || (byte & 0x80) != 0;
  }
  char peek(std::size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0';
  }

  Digits digits(int most) {
    Digits found;
    for (; found.count < most && is_digit(peek()); ++found.count) {
      found.value = 10 * found.value + (text_[at_++] - '0');
    }
    return found;
  }

  bool step() {
    const char next = peek();
    if (is_digit(next)) return number();
    if (has_clock_ && (next == '+' || (next == '-' && parts_at_clock_ == parts_ && parts_ > 0))) {
      return signed_offset();
    }
    if (next == '[' && offset_ && text_.ends_with(']')) {
      at_ = text_.size();
      return true;
    }
    if (next == 'T' && is_digit(peek(1))) {
      ++at_;
      return true;
    }
    if (is_letter(next)) return word();
    if (parts_ == 1 && sign_ == 0) sign_ = next;
    ++at_;
    return next == '-' || next == '/' || next == ' ' || next == '.' || next == ',' || next == ':' ||
           next == '_';
  }

  bool number() {
    const std::size_t start = at_;
    const Digits found = digits(8);
    const bool has_date = parts_ + (month_ != 0 ? 1 : 0) >= 3;
    if (has_date || (found.count <= 2 && peek() == ':')) {
      at_ = start;
      return clock();
    }
    if (found.count == 8 && parts_ == 0) {
      part_ = {{{found.value / 10000, 4}, {found.value / 100 % 100, 2}, {found.value % 100, 2}}};
      parts_ = 3;
      return true;
    }
    part_[parts_++] = found;
    return found.count <= 2 || found.count == 4;
  }

  /// `17:05`, `17.05.00`, `17h05`, `170500`, `5 PM`, `17:05:00,250`
  bool clock() {
    if (has_clock_) return false;
    has_clock_ = true;
    parts_at_clock_ = parts_;
    const int hours = digits(2).value;
    const char sign = is_digit(peek()) ? '\0' : peek();
    const auto field = [this](char before) {
      const bool parts = before == ':' || before == '.' || before == 'h';
      if (parts && peek() == before && is_digit(peek(1))) ++at_;
      return digits(2);
    };
    const int minutes = field(sign).value;
    const auto [seconds, has_seconds] = field(sign);
    clock_ = Millis{1000} * (3600 * hours + 60 * minutes + seconds);
    if (has_seconds > 0 && (peek() == '.' || peek() == ',' || peek() == ':') && is_digit(peek(1))) {
      ++at_;
      Digits fraction = digits(3);
      for (; fraction.count < 3; ++fraction.count) fraction.value *= 10;
      clock_ += fraction.value;
      while (is_digit(peek())) ++at_;
    }
    return minutes < 60 && seconds <= 60 && clock_ <= one_day && !is_digit(peek());
  }

  bool signed_offset() {
    const Millis sign = text_[at_++] == '-' ? -1 : 1;
    const Digits hours = digits(2);
    if (peek() == ':') ++at_;
    const Digits minutes = digits(2);
    if (offset_.value_or(0) != 0) return false;
    offset_ = sign * (hours.value * one_hour + minutes.value * Millis{60'000});
    return hours.count > 0 && hours.value <= 14 && minutes.count != 1 && minutes.value < 60 &&
           !is_digit(peek());
  }

  bool word() {
    const std::size_t start = at_;
    while (is_letter(peek())) ++at_;
    if (at_ == start + 1 && text_[start] == 'Z' && has_clock_) {
      offset_ = 0;
      return true;
    }
    const std::string_view written = text_.substr(start, at_ - start);
    std::string plain = written == "AM" ? "am" : written == "PM" ? "pm" : date_word(written);
    if ((plain == "a" || plain == "p") && peek() == '.' && (peek(1) | ' ') == 'm') {
      at_ += 2;
      plain += 'm';
    }
    if (has_clock_ && (plain == "am" || plain == "pm")) {
      const bool fits = clock_ < 13 * one_hour || plain == "pm";
      clock_ = clock_ % (12 * one_hour) + (plain == "pm" ? 12 * one_hour : 0);
      return fits;
    }
    if (const std::optional<Millis> zone = zone_abbreviated(plain); zone && has_clock_) {
      if (!offset_) offset_ = zone;
      return true;
    }
    const int month = month_named(plain);
    if (month == 0) return plain.empty() || is_idle_word(plain);
    // `mar` may have been Tuesday.
    const bool is_first = month_ == 0 || month_ == 3;
    month_ = month;
    month_leads_ = parts_ == 0;
    return is_first;
  }

  static void offer(WrittenDate& date, DateOrder order, int year, int month, int day) {
    const std::optional<Millis> midnight = midnight_of(year, month, day);
    if (!midnight) return;
    date.orders |= only(order);
    if (order == DateOrder::Unknown) date.midnights.fill(*midnight);
    date.midnights[static_cast<std::size_t>(order)] = *midnight;
  }

  void with_named_month(WrittenDate& date) const {
    const Digits first = part_[0];
    const Digits second = part_[1];
    if (parts_ == 2 && first.count == 4) {
      offer(date, DateOrder::Unknown, first.value, month_, second.value);
    } else if (parts_ == 2) {
      offer(date, DateOrder::Unknown, full_year(second), month_, first.value);
    } else if (parts_ == 1 && !has_clock_) {
      // A spreadsheet shows a month as `Mar-21`, but `March 21` is a day.
      const bool is_year = first.count == 4 || (month_leads_ && text_.find('-') < text_.size());
      if (is_year) offer(date, DateOrder::Unknown, full_year(first), month_, 1);
    }
  }

  void in_numbers(WrittenDate& date) const {
    const auto [first, second, third] = part_;
    if (parts_ == 2 && !has_clock_) {
      if (first.count == 4) offer(date, DateOrder::Unknown, first.value, second.value, 1);
      if (second.count == 4) offer(date, DateOrder::Unknown, second.value, first.value, 1);
    }
    if (parts_ < 3) return;
    if (first.count == 4) {
      return offer(date, DateOrder::Unknown, first.value, second.value, third.value);
    }
    offer(date, DateOrder::DayFirst, full_year(third), second.value, first.value);
    offer(date, DateOrder::MonthFirst, full_year(third), first.value, second.value);
    if (third.count <= 2) {
      offer(date, DateOrder::YearFirst, full_year(first), second.value, third.value);
    }
    if (sign_ == '.') date.usual = only(DateOrder::DayFirst);
    if (sign_ == '/') date.usual = only(DateOrder::DayFirst) | only(DateOrder::MonthFirst);
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::array<Digits, 3> part_{};
  std::size_t parts_ = 0;
  /// After the first part.
  char sign_ = 0;
  int month_ = 0;
  bool month_leads_ = false;
  bool has_clock_ = false;
  std::size_t parts_at_clock_ = 0;
  Millis clock_ = 0;
  std::optional<Millis> offset_;
};

}  // namespace

std::optional<Millis> WrittenDate::midnight(DateOrders among) const {
  std::optional<Millis> found;
  for (std::size_t order = 1; order < midnights.size(); ++order) {
    if (((orders & among) >> order & 1) == 0) continue;
    if (found && *found != midnights[order]) return std::nullopt;
    found = midnights[order];
  }
  return found;
}

std::optional<WrittenDate> parse_date(std::string_view text) {
  constexpr std::size_t longest_date = 80;
  std::optional<WrittenDate> date(std::in_place);
  if (text.size() > longest_date || !DateReader(text).read(*date)) date.reset();
  return date;
}

std::optional<Millis> parse_offset(std::string_view text) { return DateReader(text).read_offset(); }

}  // namespace ftm::runtime::tables
