#include "runtime/tables/calendar.h"

#include <algorithm>
#include <cctype>
#include <chrono>

#include <cctz/time_zone.h>
#include <fmt/core.h>

#include "runtime/tables/dates.h"

namespace ftm::runtime::tables {
namespace {

std::chrono::year_month_day day_of(Millis time) {
  return std::chrono::sys_days(
      std::chrono::floor<std::chrono::days>(std::chrono::milliseconds(time)));
}

std::chrono::seconds whole_seconds(Millis time) {
  return std::chrono::floor<std::chrono::seconds>(std::chrono::milliseconds(time));
}

}  // namespace

std::optional<Millis> midnight_of(int year, int month, int day) {
  if (year < 1899 || year > 2399 || month < 1 || month > 12 || day < 1 || day > 31) {
    return std::nullopt;
  }
  const std::chrono::year_month_day date = std::chrono::year(year) / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days(date).time_since_epoch().count() * one_day;
}

int year_of(Millis time) { return static_cast<int>(day_of(time).year()); }

std::string date_text(Millis time) {
  const std::chrono::year_month_day date = day_of(time);
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
}

std::string time_text(Millis time) {
  const Millis in_day = (time % one_day + one_day) % one_day;
  const std::string text = fmt::format("{} {:02}:{:02}:{:02}", date_text(time), in_day / one_hour,
                                       in_day / 60'000 % 60, in_day / 1000 % 60);
  return in_day % 1000 == 0 ? text : fmt::format("{}.{:03}", text, in_day % 1000);
}

struct Zone::Rules {
  cctz::time_zone zone;
};

std::optional<Zone> Zone::named(std::string_view name) {
  Zone zone;
  // `CET` here is the zone with its summer time, not the offset.
  const bool is_name = !name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
                       name != "localtime" && name.find_first_of(".:") == std::string_view::npos;
  if (cctz::time_zone rules; is_name && cctz::load_time_zone(std::string(name), &rules)) {
    zone.rules_ = std::make_shared<const Rules>(Rules{rules});
    return zone;
  }
  const std::optional<Millis> offset = parse_offset(name);
  if (!offset) return std::nullopt;
  zone.offset_ = *offset;
  return zone;
}

Millis Zone::by_rules(Millis local) const {
  const std::chrono::seconds seconds = whole_seconds(local);
  const auto utc = rules_->zone.lookup(cctz::civil_second() + seconds.count()).pre;
  return local + 1000 * (utc.time_since_epoch() - seconds).count();
}

Millis Zone::to_local(Millis utc) const {
  if (!rules_) return utc + offset_;
  const cctz::time_point<cctz::seconds> instant(whole_seconds(utc));
  return utc + Millis{1000} * rules_->zone.lookup(instant).offset;
}

}  // namespace ftm::runtime::tables
