#include "runtime/logs/samples.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <utility>

namespace ftm::runtime::logs {
namespace {

using Numbers = std::vector<std::uint32_t>;

Numbers numbers_of(const Labels& labels, const Codes& codes) {
  Numbers numbers(codes.empty() ? labels.size() : 0);
  std::iota(numbers.begin(), numbers.end(), 0U);
  for (const std::string& code : codes) {
    const Numbers more = labels.matching(code);
    numbers.insert(numbers.end(), more.begin(), more.end());
  }
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  return numbers;
}

/// A length of 0 only says that it was shorter than the log can tell.
Observation event_within(Millis low, Millis high, bool whole_days) {
  if (high <= 0) return Observation::before(whole_days ? 24 : tables::to_hours(1000));
  return Observation::between(tables::to_hours(std::max<Millis>(low, 0)), tables::to_hours(high));
}

/// The alarms of one unit with some codes.
class Series {
 public:
  Series(const AlarmLog& log, std::optional<std::uint32_t> unit, const Numbers& codes) {
    for (std::size_t i = 0; unit && i < codes.size(); ++i) {
      if (const auto run = log.of(*unit, codes[i]); !run.empty()) runs_.push_back(run);
    }
  }

  struct Found {
    std::optional<Alarm> first;
    std::uint64_t rows = 0;
  };

  Found within(Millis after, Millis until) const {
    Found found;
    for (const std::span<const Alarm> run : runs_) {
      const auto from = std::ranges::upper_bound(run, after, {}, &Alarm::time);
      const auto to = std::ranges::upper_bound(from, run.end(), until, {}, &Alarm::time);
      found.rows += static_cast<std::uint64_t>(to - from);
      if (from != to && (!found.first || from->time() < found.first->time())) found.first = *from;
    }
    return found;
  }

  std::uint64_t rows() const { return within(tables::earliest_time - 1, tables::latest_time).rows; }

 private:
  std::vector<std::span<const Alarm>> runs_;
};

/// Adds the observations of one unit after another, and counts the records that they rest on.
class Sampler {
 public:
  explicit Sampler(const WorkLog& work) : work_(work) {}

  void next_unit() {
    unit_is_counted_ = false;
    last_counted_ = nullptr;
  }

  void add(const Window& window, Observation observation) {
    sample.observations.push_back(observation);
    if (!std::exchange(unit_is_counted_, true)) ++sample.units;
    if (window.opening.data() != last_counted_) count(window.opening);
    count(window.closing);
    last_counted_ = window.closing.data();
  }

  Sample finish(std::string_view unused) {
    sample.work_rows = work_.rows;
    sample.work_rows.drop(unused, work_.rows.used() - records_);
    return std::move(sample);
  }

  Sample sample;

 private:
  void count(std::span<const Work> records) {
    for (const Work& record : records) {
      if (record.shared == 0 || shared_.insert(record.shared).second) ++records_;
    }
  }

  const WorkLog& work_;
  std::set<std::uint32_t> shared_;
  bool unit_is_counted_ = false;
  const Work* last_counted_ = nullptr;
  std::uint64_t records_ = 0;
};

constexpr std::string_view borders_nothing = "next to no window that is watched";

/// Calls `observe(window, first alarm or none, unit)` for each window whose start is known. That
/// gives how many rows it has used. `counted_codes` are all those that it may use.
template <class Observe>
void walk_windows(const Windows& windows, const AlarmLog& alarms, const Numbers& codes,
                  const Numbers& counted_codes, Sampler& sampler, Observe observe) {
  std::array<std::uint64_t, 4> by_start{};
  std::uint64_t chosen = 0;
  std::uint64_t used = 0;
  std::uint64_t on_the_day = 0;
  for (const UnitWindows& unit : windows.units) {
    sampler.next_unit();
    const Series series(alarms, unit.in_alarms, codes);
    const Series all(alarms, unit.in_alarms, counted_codes);
    chosen += all.rows();
    for (const Window& window : unit.windows) {
      by_start[static_cast<std::size_t>(window.start)] +=
          all.within(window.after, window.until).rows;
      if (window.start != Window::Start::Known) continue;
      used += observe(window, series.within(window.after, window.until).first, unit);
      if (series.within(window.closed, window.until).first) ++on_the_day;
    }
  }
  Ledger& rows = sampler.sample.alarm_rows = alarms.rows;
  rows.drop("of another code", alarms.rows.used() - chosen);
  rows.drop("before the unit's first maintenance", by_start[1]);
  rows.drop("in a window that starts outside the time watched", by_start[2]);
  rows.drop("after maintenance whose end is unknown", by_start[3]);
  rows.drop("during maintenance, or after the time watched",
            chosen - std::accumulate(by_start.begin(), by_start.end(), std::uint64_t{0}));
  rows.drop("not the first in its window", by_start[0] - used);
  sampler.sample.same_day_windows = on_the_day;
}

}  // namespace

Sample times_to_alarm(const Windows& windows, const WorkLog& work, const AlarmLog& alarms,
                      const Codes& codes) {
  Sampler sampler(work);
  const Numbers numbers = numbers_of(alarms.codes, codes);
  const auto observe = [&](const Window& window, std::optional<Alarm> first, const UnitWindows&) {
    if (!first) {
      sampler.add(window, Observation::after(tables::to_hours(window.closed - window.opened)));
      return 0U;
    }
    const Millis age = first->time() - window.opened;
    const Millis slack = first->rounding() / 2;
    sampler.add(window, event_within(age - slack, age + slack, false));
    return 1U;
  };
  walk_windows(windows, alarms, numbers, numbers, sampler, observe);
  return sampler.finish(borders_nothing);
}

Sample delays_from_alarm(const Windows& windows, const WorkLog& work, const AlarmLog& alarms,
                         const Codes& codes, const Codes& until) {
  Sampler sampler(work);
  const Numbers ends = until.empty() ? Numbers() : numbers_of(alarms.codes, until);
  Codes both = codes;
  if (!codes.empty()) both.insert(both.end(), until.begin(), until.end());
  const auto observe = [&](const Window& window, std::optional<Alarm> first,
                           const UnitWindows& unit) {
    if (!first) return 0U;
    const Millis slack = first->rounding() / 2;
    const Millis to_close = window.closed - first->time();
    if (until.empty() && window.ends_in_failure()) {
      const Millis day = work.whole_days && !alarms.whole_days ? tables::one_day : 0;
      sampler.add(window, event_within(to_close - slack, to_close + day + slack, work.whole_days));
      return 1U;
    }
    const auto end = Series(alarms, unit.in_alarms, ends).within(first->time() - 1, window.until);
    if (end.first) {
      const Millis delay = end.first->time() - first->time();
      const Millis both_slacks = slack + end.first->rounding() / 2;
      sampler.add(window,
                  event_within(delay - both_slacks, delay + both_slacks, alarms.whole_days));
      return *end.first == *first ? 1U : 2U;
    }
    sampler.add(window, Observation::after(tables::to_hours(std::max<Millis>(to_close, 0))));
    return 1U;
  };
  walk_windows(windows, alarms, numbers_of(alarms.codes, codes), numbers_of(alarms.codes, both),
               sampler, observe);
  return sampler.finish("next to no window with such an alarm");
}

Sample times_to_failure(const Windows& windows, const WorkLog& work, const Codes& codes) {
  Sampler sampler(work);
  const Numbers numbers = numbers_of(work.codes, codes);
  for (const UnitWindows& unit : windows.units) {
    sampler.next_unit();
    for (const Window& window : unit.windows) {
      if (window.start != Window::Start::Known) continue;
      const double age = tables::to_hours(window.closed - window.opened);
      sampler.add(window, window.ends_in_failure(&numbers) ? Observation::exactly(age)
                                                           : Observation::after(age));
    }
  }
  return sampler.finish(borders_nothing);
}

Sample times_to_repair(const WorkLog& work, const Codes& codes) {
  Sample sample{.work_rows = work.rows};
  const Numbers numbers = numbers_of(work.codes, codes);
  for (const std::vector<Work>& records : work.work) {
    const std::size_t before = sample.observations.size();
    for (const Work& record : records) {
      const Millis length = record.end - record.start;
      if (!record.corrective) {
        sample.work_rows.drop("not corrective", 1);
      } else if (!std::ranges::binary_search(numbers, record.code)) {
        sample.work_rows.drop("of another code", 1);
      } else if (record.end == still_open) {
        sample.work_rows.drop("without an end", 1);
      } else {
        const Millis slack = work.whole_days ? tables::one_day / 2 : 0;
        sample.observations.push_back(event_within(length - slack, length + slack, false));
      }
    }
    if (sample.observations.size() > before) ++sample.units;
  }
  return sample;
}

}  // namespace ftm::runtime::logs
