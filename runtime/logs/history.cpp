#include "runtime/logs/history.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include <boost/sort/pdqsort/pdqsort.hpp>
#include <fmt/core.h>
#include <sys/mman.h>

#include "runtime/logs/clocks.h"

namespace ftm::runtime::logs {
namespace {

constexpr std::string_view duplicate = "a duplicate, by `merge_within`";

struct Entry {
  std::uint32_t unit = 0;
  std::uint32_t code = 0;
  const tables::Moment& moment;
};

/// Reads the unit, code and time of each row, and doubts what needs it.
class Intake {
 public:
  Intake(const Source& source, History& history) : source_(source), history_(history) {
    history.name = source.name;
    history.period = source.period;
    history.period_by_unit = source.period_by_unit;
    history.zone = source.times.zone;
    history.undated = source.times.unit != 0;
    history.whole_days = source.offsets.empty();
  }

  template <class Take>
  void read(Rows& rows, bool needs_code, Take take) {
    Rows::Role unit = rows.role("unit").value();
    Rows::Role time = rows.role("time").value();
    std::optional<Rows::Role> code = rows.role("code");
    while (rows.next()) {
      const std::string_view unit_name = unit.text();
      const std::string_view code_name = code ? code->text() : "";
      if (unit_name.empty() || (needs_code && code && code_name.empty())) {
        rows.reject(unit_name.empty() ? "no unit" : "no code", {});
        continue;
      }
      tables::Moment moment;
      if (!rows.time(time, moment)) {
        rows.reject(time.text().empty() ? "no time" : "a time that cannot be read", time.text());
        if (++untimed_ == 1) first_untimed_ = example_of(rows, time);
      } else if (accept(moment, rows, time)) {
        const Entry entry{history_.units.number(unit_name), history_.codes.number(code_name),
                          moment};
        if (entry.unit >= most_units || entry.code >= most_codes || ++taken_ > most_rows) {
          refuse_size(rows, entry);
        }
        take(entry);
      }
    }
    // So many would leave windows without their alarms, which would pass for good news.
    if (untimed_ > 2 && untimed_ > (taken_ + outside_ - timed_before_) / 4) refuse_times(rows);
    timed_before_ = taken_ + outside_;
    untimed_ = 0;
  }

  /// Gives whether the clocks of some rows are wrong.
  bool finish(Reading reading) {
    static_cast<Reading&>(history_) = std::move(reading);
    history_.rows.drop("outside `period`", outside_);
    if (rounded_ > 0) {
      history_.doubts.push_back(
          {Doubt::Kind::RoundedTimes,
           fmt::format(
               "`{}` has {} that a spreadsheet has rounded, to steps of up to {}; the first "
               "is {}",
               source_.name, counted(rounded_, "time"), step_text(), first_rounded_),
           "export the log again, without saving it from a spreadsheet"});
    }
    return !source_.period && !history_.undated &&
           clocks.judge(source_.name, history_.rows, history_.doubts);
  }

  void extend(Millis time) {
    if (!history_.extent) history_.extent = {time, time};
    history_.extent = {std::min(history_.extent->from, time), std::max(history_.extent->to, time)};
  }

  ClockCheck clocks;

 private:
  bool accept(const tables::Moment& moment, const Rows& rows, Rows::Role& time) {
    if (source_.period &&
        (moment.time < source_.period->from || moment.time > source_.period->to)) {
      ++outside_;
      return false;
    }
    clocks.see(moment.time);
    history_.whole_days = history_.whole_days && moment.whole_day;
    if (moment.rounding != 0) {
      widest_step_ = std::max(widest_step_, moment.rounding);
      if (++rounded_ == 1) first_rounded_ = example_of(rows, time);
    }
    return true;
  }

  static std::string example_of(const Rows& rows, Rows::Role& time) {
    return rows.table().place().text() + ", " + tables::quoted_cell(time.text());
  }

  std::string step_text() const {
    const double hours = tables::to_hours(widest_step_);
    return hours < 1 ? fmt::format("{:.2g} min", 60 * hours) : fmt::format("{:.1f} h", hours);
  }

  [[noreturn]] static void refuse_size(const Rows& rows, const Entry& entry) {
    throw tables::TableError(
        tables::TableError::Kind::PastLimit, rows.table().place(),
        entry.unit >= most_units   ? "the log has more than a million units"
        : entry.code >= most_codes ? "the log has more than 65536 codes"
                                   : "the log has more than 500 million rows",
        "check the columns of `unit` and `code`, or narrow it with `keep when`");
  }

  [[noreturn]] void refuse_times(const Rows& rows) const {
    throw tables::TableError(tables::TableError::Kind::Unreadable,
                             {rows.table().file(), rows.table().sheet()},
                             fmt::format("{} have no time that can be read; the first is {}",
                                         counted(untimed_, "row"), first_untimed_),
                             "check the column of `time`, or leave such rows out with `drop when`");
  }

  const Source& source_;
  History& history_;
  std::uint64_t taken_ = 0;
  std::uint64_t outside_ = 0;
  /// In the table at hand.
  std::uint64_t untimed_ = 0;
  std::string first_untimed_;
  std::uint64_t timed_before_ = 0;
  std::uint64_t rounded_ = 0;
  Millis widest_step_ = 0;
  std::string first_rounded_;
};

constexpr std::size_t alarm_step = 512;

/// Faulting in fresh pages one by one can cost as much as all the reading. So a list grows in few
/// leaps, since pages that are never touched cost nothing, and asks for its pages in batches.
void make_room(std::vector<Alarm>& alarms) {
  const std::size_t size = alarms.size();
  if (size == alarms.capacity()) alarms.reserve((size < 100'000 ? 24 : 4) * size);
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t batch = 8 * alarm_step;
  constexpr std::size_t page = 4096;
  if (size == 0 || size % batch != 0 || size + batch > alarms.capacity()) return;
  char* const end = reinterpret_cast<char*>(alarms.data() + size);
  // Only a hint: where it fails, the pages come as they are written.
  madvise(end - reinterpret_cast<std::uintptr_t>(end) % page, batch * sizeof(Alarm),
          MADV_POPULATE_WRITE);
#endif
}

/// Logs are mostly in order of time, so sorting them by code alone leaves little to do.
void sort_alarms(std::vector<Alarm>& alarms, std::size_t codes, std::vector<Alarm>& spare) {
  if (alarms.size() < codes) return boost::sort::pdqsort_branchless(alarms.begin(), alarms.end());
  std::vector<std::size_t> places(codes + 1);
  for (const Alarm alarm : alarms) ++places[alarm.code() + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  spare = alarms;
  for (const Alarm alarm : spare) alarms[places[alarm.code()]++] = alarm;
  Alarm* from = alarms.data();
  for (const std::size_t place : places) {
    Alarm* const to = alarms.data() + place;
    if (!std::is_sorted(from, to)) boost::sort::pdqsort_branchless(from, to);
    from = to;
  }
}

/// Keeps the first of those that follow it closely. Gives how many it removes.
template <class Record, class IsCopy>
std::size_t merge_records(std::vector<Record>& records, IsCopy is_copy) {
  std::size_t kept = 0;
  for (const Record& record : records) {
    if (kept == 0 || !is_copy(records[kept - 1], record)) records[kept++] = record;
  }
  const std::size_t removed = records.size() - kept;
  records.resize(kept);
  return removed;
}

/// `still_open` unless it makes sense.
Millis end_of_work(const std::optional<tables::Moment>& end, Millis start) {
  if (!end || end->time - start > tables::one_day * 365 * 10) return still_open;
  if (end->time >= start) return end->time;
  return end->whole_day && start < end->time + tables::one_day ? start : still_open;
}

/// A date that the condition compares the log's times with, and that has rows on both sides.
const std::string* date_within(const Condition& condition, const Source& source, Period extent) {
  for (const Condition& operand : condition.operands) {
    if (const std::string* date = date_within(operand, source, extent)) return date;
  }
  const Column& time = source.roles.find("time")->second.front();
  if (condition.kind <= Condition::Kind::Not || condition.column.kind != time.kind ||
      tables::column_key(condition.column.name) != tables::column_key(time.name)) {
    return nullptr;
  }
  const std::optional<tables::Moment> moment = tables::parse_moment(condition.text, source.times);
  // Filters see the times before their offsets.
  Millis slack = 0;
  for (const Offset& offset : source.offsets) slack += std::abs(offset.amount);
  const bool is_within = moment && extent.from + slack < moment->time &&
                         end_of(condition.text, source.times) < extent.to - slack;
  return is_within ? &condition.text : nullptr;
}

void doubt_dated_filter(const Source& source, AlarmLog& log) {
  if (!log.extent || log.filtered_units.size() == 0) return;
  const std::string* date = date_within(source.keep, source, *log.extent);
  if (date == nullptr) return;
  log.doubts.push_back(
      {Doubt::Kind::Coverage,
       fmt::format("a filter cuts `{}` at {}, in the middle of the log; the time that it leaves "
                   "out counts as running without alarms",
                   log.name, tables::quoted_cell(*date)),
       R"(to leave time out, use `period = "FIRST DAY" .. "LAST DAY"`)"});
}

}  // namespace

std::string History::time_text(Millis time) const {
  return undated ? fmt::format("{:.0f} h", tables::to_hours(time))
                 : tables::date_text(zone.to_local(time));
}

Millis Alarm::rounding() const {
  const auto digits = static_cast<double>(bits_ & 15);
  return digits == 0 ? 0 : std::llround(std::pow(10.0, digits));
}

std::span<const Alarm> AlarmLog::of(std::uint32_t unit, std::uint32_t code) const {
  const auto found = std::ranges::equal_range(alarms[unit], code, {}, &Alarm::code);
  return {found.begin(), found.end()};
}

AlarmLog read_alarms(const Source& source) {
  AlarmLog log;
  Intake intake(source, log);
  const auto take = [&log](const Entry& entry) {
    if (entry.unit == log.alarms.size()) log.alarms.emplace_back();
    unsigned digits = 0;
    for (Millis step = entry.moment.rounding; step >= 10 && digits < 15; step /= 10) ++digits;
    std::vector<Alarm>& alarms = log.alarms[entry.unit];
    if (alarms.size() % alarm_step == 0) make_room(alarms);
    alarms.emplace_back(entry.code, entry.moment.time, digits);
  };
  const bool some_are_wrong = intake.finish(read_rows(source, [&](Rows& rows) {
    rows.on_filtered = [&log, unit = rows.role("unit").value()]() mutable {
      if (log.filtered_units.size() < most_units) log.filtered_units.number(unit.text());
    };
    intake.read(rows, true, take);
  }));
  std::vector<Alarm> spare;
  for (std::vector<Alarm>& alarms : log.alarms) {
    if (some_are_wrong) {
      std::erase_if(alarms, [&](Alarm alarm) { return intake.clocks.is_wrong(alarm.time()); });
    }
    sort_alarms(alarms, log.codes.size(), spare);
    if (const std::optional<Millis> within = source.merge_within) {
      log.rows.drop(duplicate, merge_records(alarms, [within](Alarm first, Alarm later) {
                      return later.code() == first.code() && later.time() - first.time() <= *within;
                    }));
    }
    Period extent{tables::latest_time, tables::earliest_time};
    for (const Alarm alarm : alarms) {
      extent.from = std::min(extent.from, alarm.time());
      extent.to = std::max(extent.to, alarm.time());
    }
    log.extents.push_back(extent);
    if (alarms.empty()) continue;
    intake.extend(extent.from);
    intake.extend(extent.to);
  }
  doubt_dated_filter(source, log);
  return log;
}

WorkLog read_work(const Source& source) {
  WorkLog log;
  log.in_service = source.in_service;
  Intake intake(source, log);
  std::uint64_t open = 0;
  std::string first_open;
  const bool some_are_wrong = intake.finish(read_rows(source, [&](Rows& rows) {
    std::optional<Rows::Role> end = rows.role("end");
    intake.read(rows, false, [&](const Entry& entry) {
      Work work{entry.moment.time, entry.moment.time, entry.code, rows.is_corrective()};
      if (end) {
        const std::optional<tables::Moment> moment = rows.time(*end);
        log.whole_days = log.whole_days && (!moment || moment->whole_day);
        work.end = end_of_work(moment, work.start);
        if (work.end == still_open && ++open == 1) first_open = rows.table().place().text();
      }
      if (entry.unit == log.work.size()) log.work.emplace_back();
      log.work[entry.unit].push_back(work);
    });
  }));
  const auto has_failure = [](const std::vector<Work>& records) {
    return std::ranges::any_of(records, &Work::corrective);
  };
  if (!log.work.empty() && std::ranges::none_of(log.work, has_failure)) {
    log.doubts.push_back({Doubt::Kind::Spelling,
                          fmt::format("no record of `{}` is corrective", source.name),
                          "check the condition that tells corrective work against the cells"});
  }
  if (open > 0) {
    log.doubts.push_back(
        {Doubt::Kind::BadRows,
         fmt::format("`{}` has {} whose end is missing or makes no sense; the first is {}",
                     source.name, counted(open, "record"), first_open),
         "fill it in; until then, the time up to the unit's next record is left out"});
  }
  for (std::vector<Work>& records : log.work) {
    if (some_are_wrong) {
      std::erase_if(records, [&](const Work& work) { return intake.clocks.is_wrong(work.start); });
    }
    std::ranges::sort(records, {}, [](const Work& work) {
      return std::tuple(work.start, work.corrective, work.code, work.end);
    });
    if (const std::optional<Millis> within = source.merge_within) {
      log.rows.drop(duplicate,
                    merge_records(records, [within](const Work& first, const Work& later) {
                      return later.code == first.code && later.corrective == first.corrective &&
                             later.start - first.start <= *within;
                    }));
    }
    for (const Work& work : records) {
      intake.extend(work.start);
      if (work.end != still_open) intake.extend(work.end);
    }
  }
  return log;
}

}  // namespace ftm::runtime::logs
