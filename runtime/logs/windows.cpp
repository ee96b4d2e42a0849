#include "runtime/logs/windows.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "runtime/logs/pulse.h"

namespace ftm::runtime::logs {
namespace {

/// With fewer rows, a log's pace says nothing about its silences.
constexpr std::size_t rows_for_a_pace = 20;
constexpr const char* period_cure = "`period = \"FIRST DAY\" .. \"LAST DAY\"`";

/// The rows of a log or of one unit, as far as they show when it was kept.
struct Activity {
  std::size_t rows = 0;
  Period extent;

  /// The longest silence that `gaps` mean gaps between rows make plausible.
  Millis silence(Millis gaps, Millis least) const {
    if (rows < rows_for_a_pace) return tables::latest_time - tables::earliest_time;
    return std::max(least, gaps * ((extent.to - extent.from) / static_cast<Millis>(rows - 1)));
  }
};

/// An alarm log starts before its first row and ends after its last. It is taken to reach the
/// maintenance records around it, as long as its silence until then is plausible.
std::optional<Period> reach_of(const Activity& activity, std::span<const std::vector<Work>> work,
                               std::optional<Millis> in_service) {
  const Millis slack = activity.silence(10, 3 * tables::one_day);
  std::optional<Period> reach;
  const auto offer = [&](Millis time) {
    if (time == still_open) return;
    if (time < activity.extent.from - slack || time > activity.extent.to + slack) return;
    reach =
        reach ? Period{std::min(reach->from, time), std::max(reach->to, time)} : Period{time, time};
  };
  if (activity.rows > 0) reach = activity.extent;
  if (in_service) offer(*in_service);
  for (const std::vector<Work>& records : work) {
    for (const Work& record : records) {
      offer(record.start);
      offer(record.end);
    }
  }
  return reach;
}

std::optional<Period> overlap(const std::optional<Period>& period,
                              const std::optional<Period>& limit) {
  if (!period || !limit) return period;
  return Period{std::max(period->from, limit->from), std::min(period->to, limit->to)};
}

std::optional<Period> watched_by(const WorkLog& work, const AlarmLog* alarms) {
  if (alarms != nullptr && alarms->period) return overlap(alarms->period, work.period);
  Activity activity;
  if (alarms != nullptr && alarms->extent) activity = {alarms->rows.used(), *alarms->extent};
  if (!work.period) return reach_of(activity, work.work, work.in_service);
  const std::vector<Work> ends{{work.period->from, work.period->to}};
  std::optional<Period> reach = reach_of(activity, {&ends, 1}, {});
  if (const auto more = reach_of(activity, work.work, work.in_service); reach && more) {
    reach = {std::min(reach->from, more->from), std::max(reach->to, more->to)};
  }
  return overlap(reach, work.period);
}

/// The records from `first` on that overlap.
std::span<const Work> stay_at(std::span<const Work> records, std::size_t first) {
  Millis end = records[first].start;
  std::size_t last = first;
  for (; last < records.size() && records[last].start <= end; ++last) {
    if (records[last].end != still_open) end = std::max(end, records[last].end);
  }
  return records.subspan(first, last - first);
}

void add_window(Window window, Period watched, std::vector<Window>& windows) {
  if (window.start == Window::Start::Known &&
      (window.opened < watched.from || window.opened > watched.to)) {
    window.start = Window::Start::Unwatched;
  }
  if (window.start == Window::Start::Known && window.closed > watched.to) {
    window.closed = watched.to;
    window.until = std::max(watched.to, window.after);
    window.closing = {};
  }
  if (window.closed > window.opened) windows.push_back(window);
}

std::vector<Window> windows_of(std::span<const Work> records, const WorkLog& log, Period watched) {
  std::vector<Window> windows;
  Window window{Window::Start::Unrecorded, tables::earliest_time - 1};
  if (log.in_service && (records.empty() || *log.in_service <= records.front().start)) {
    window = {Window::Start::Known, *log.in_service};
  }
  window.after = window.opened;
  for (std::size_t first = 0; first < records.size(); first += window.opening.size()) {
    const std::span<const Work> stay = stay_at(records, first);
    window.closing = stay;
    window.closed = stay.front().start;
    const Millis rest_of_day = log.whole_days && window.ends_in_failure() ? tables::one_day - 1 : 0;
    window.until = window.closed + rest_of_day;
    add_window(window, watched, windows);
    const Millis end = std::ranges::max(stay, {}, &Work::end).end;
    const Millis opened = end == still_open ? stay.front().start : end;
    window = {.start = end == still_open ? Window::Start::Undated : Window::Start::Known,
              .opened = opened,
              .after = opened + rest_of_day,
              .opening = stay};
  }
  window.closed = window.until = tables::latest_time;
  add_window(window, watched, windows);
  return windows;
}

/// Counts the units of which something is true, and names the first.
struct Suspects {
  std::size_t count = 0;
  std::string first;

  void add(const std::string& name) {
    if (++count == 1) first = tables::quoted_cell(name);
  }
  std::string text() const {
    return count == 1 ? "the unit " + first : fmt::format("{} units, such as {}", count, first);
  }
};

/// Of the alarms, or else of the corrective work.
Pulse pulse_of(const WorkLog& work, const AlarmLog* alarms, Period watched) {
  Pulse pulse(watched);
  if (alarms != nullptr) {
    for (const std::vector<Alarm>& rows : alarms->alarms) {
      pulse.next_unit();
      for (const Alarm alarm : rows) pulse.see(alarm.time());
    }
    return pulse;
  }
  for (const std::vector<Work>& records : work.work) {
    pulse.next_unit();
    for (const Work& record : records) {
      if (record.corrective) pulse.see(record.start);
    }
  }
  return pulse;
}

class Cutter {
 public:
  Cutter(const WorkLog& work, const AlarmLog* alarms)
      : work_(work),
        alarms_(alarms),
        result_{.watched = watched_by(work, alarms)},
        pulse_(pulse_of(work, alarms, result_.watched.value_or(Period{}))),
        usual_gap_(pulse_.usual_gap()) {
    if (alarms == nullptr) return;
    for (std::size_t unit = 0; unit < alarms->alarms.size(); ++unit) {
      const std::size_t rows = alarms->alarms[unit].size();
      activities_.push_back({rows, rows > 0 ? alarms->extents[unit] : Period{}});
    }
  }

  Windows run() {
    std::vector<bool> known(activities_.size());
    for (std::uint32_t unit = 0; unit < work_.work.size(); ++unit) {
      const std::string& name = work_.units.name(unit);
      const auto in_alarms = alarms_ != nullptr ? alarms_->units.find(name) : std::nullopt;
      if (in_alarms) known[*in_alarms] = true;
      add_unit(name, {&work_.work[unit], 1}, in_alarms);
    }
    for (std::uint32_t unit = 0; unit < known.size(); ++unit) {
      if (known[unit] || activities_[unit].rows == 0) continue;
      if (work_.other_level.find(alarms_->units.name(unit))) continue;
      add_unit(alarms_->units.name(unit), {}, unit);
      if (!work_.in_service) unmaintained_.add(alarms_->units.name(unit));
    }
    if (alarms_ != nullptr) doubt();
    doubt_hole();
    return std::move(result_);
  }

 private:
  void add_unit(const std::string& name, std::span<const std::vector<Work>> records,
                std::optional<std::uint32_t> in_alarms) {
    constexpr Period never{tables::latest_time, tables::earliest_time};
    const Activity activity = in_alarms ? activities_[*in_alarms] : Activity{};
    Period watched = result_.watched.value_or(never);
    if (alarms_ != nullptr && alarms_->period_by_unit) {
      const auto own = activity.rows > 0 ? reach_of(activity, records, work_.in_service) : never;
      watched = overlap(own, watched).value_or(never);
    }
    UnitWindows unit{in_alarms, windows_of(records.empty() ? std::span<const Work>() : records[0],
                                           work_, watched)};
    const auto is_known = [](const Window& window) { return window.start == Window::Start::Known; };
    const auto first = std::ranges::find_if(unit.windows, is_known);
    if (alarms_ != nullptr && first != unit.windows.end()) {
      if (activity.rows == 0 && alarms_->filtered_units.find(name)) {
        filtered_.add(name);
      } else if (is_too_silent(activity, unit, {first->opened, watched.to})) {
        silent_.add(name);
      }
    }
    unwatched_ += static_cast<std::size_t>(
        std::ranges::count(unit.windows, Window::Start::Unwatched, &Window::start));
    result_.units.push_back(std::move(unit));
  }

  /// By the unit's own pace if it has one, and else by the fleet's.
  bool is_too_silent(const Activity& activity, const UnitWindows& unit, Period running) const {
    if (activity.rows == 0) {
      // Chance leaves some unit of the fleet so silent in one log of a thousand.
      const double gaps = std::log(1000.0 * static_cast<double>(work_.work.size() + 1));
      return usual_gap_ && running_time(unit, running) > gaps * static_cast<double>(*usual_gap_);
    }
    constexpr Millis gaps = 50;
    constexpr Millis least = 30 * tables::one_day;
    const Millis slack = activity.rows < rows_for_a_pace && usual_gap_
                             ? std::max(least, gaps * *usual_gap_)
                             : activity.silence(gaps, least);
    return activity.extent.from - running.from > slack || running.to - activity.extent.to > slack;
  }

  void doubt_hole() {
    const std::optional<Period> hole = pulse_.hole(result_.units);
    if (!hole) return;
    const History& log = alarms_ != nullptr ? static_cast<const History&>(*alarms_) : work_;
    result_.doubts.push_back(
        {Doubt::Kind::Coverage,
         fmt::format("`{}` has no {} on any unit between {} and {}, which counts as running "
                     "without any",
                     log.name, alarms_ != nullptr ? "alarm" : "failure", log.time_text(hole->from),
                     log.time_text(hole->to)),
         fmt::format("add the rows that are missing, or keep to one side of the hole with {}",
                     period_cure)});
  }

  void doubt() {
    const std::string& log = alarms_->name;
    if (unmaintained_.count > 0) {
      result_.doubts.push_back(
          {Doubt::Kind::Units,
           fmt::format("`{}` has no record of {}, whose alarms are left out", work_.name,
                       unmaintained_.text()),
           "spell units alike in both logs; for those that never needed work, say when all were "
           "new with `in_service = \"DATE\"`"});
    }
    if (alarms_->period_by_unit) return;
    if (filtered_.count > 0) {
      result_.doubts.push_back(
          {Doubt::Kind::Coverage,
           fmt::format("the filters of `{}` leave no row of {}, which counts as running without "
                       "alarms",
                       log, filtered_.text()),
           fmt::format("to leave units out, filter `{}` alike; to choose alarms, use `code:` in "
                       "the fit",
                       work_.name)});
    }
    if (silent_.count > 0) {
      result_.doubts.push_back(
          {Doubt::Kind::Coverage,
           fmt::format("`{}` is silent for very long on {}, which counts as running without alarms",
                       log, silent_.text()),
           "if their logs are missing or they were out of service, add `period = each_unit`"});
    }
    if (unwatched_ > 0 && !alarms_->period && result_.watched) {
      result_.doubts.push_back(
          {Doubt::Kind::Coverage,
           fmt::format("`{}` seems to run from {} to {}, which leaves out {}", log,
                       tables::date_text(alarms_->local(*result_.watched).from),
                       tables::date_text(alarms_->local(*result_.watched).to),
                       counted(unwatched_, "window")),
           fmt::format("say when it was kept, with {}", period_cure)});
    }
  }

  const WorkLog& work_;
  const AlarmLog* alarms_;
  std::vector<Activity> activities_;
  Windows result_;
  Pulse pulse_;
  std::optional<Millis> usual_gap_;
  Suspects filtered_;
  Suspects unmaintained_;
  Suspects silent_;
  std::size_t unwatched_ = 0;
};

}  // namespace

bool Window::ends_in_failure(const std::vector<std::uint32_t>* codes) const {
  // Corrective work that starts later in a stay was found in the workshop.
  return std::ranges::any_of(closing, [&](const Work& work) {
    return work.corrective && work.start == closed &&
           (codes == nullptr || std::ranges::binary_search(*codes, work.code));
  });
}

Windows cut_windows(const WorkLog& work, const AlarmLog* alarms) {
  return Cutter(work, alarms).run();
}

}  // namespace ftm::runtime::logs
