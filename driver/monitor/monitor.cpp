#include "driver/monitor/monitor.h"

#include <algorithm>
#include <deque>

#include <fmt/core.h>

#include "frontend/source/codes/estimates.h"

namespace ftm::driver::monitor {
namespace {

using runtime::tables::one_day;

class Monitor {
 public:
  Monitor(Session& session, const frontend::field::Fleet& fleet,
          const runtime::logs::Source& source, const MonitorOptions& options,
          const MonitorOutput& output)
      : session_(session),
        history_(session.history()),
        fleet_(fleet),
        source_(source),
        options_(options),
        output_(output),
        printer_{fleet, {source.times.zone, source.times.unit != 0}, options.colour} {}

  void run() {
    session_.read_maintenance();
    if (options_.replay) replay();
    output_.diagnostics();
    if (options_.follow) follow();
    if (!clock_ || history_.trains() == 0) {
      throw FieldError{
          frontend::Diagnostic(frontend::codes::bad_fleet, fleet_.alarms->name.span,
                               "no row says anything of any unit")
              .cured("check the log's filters, or give the time to report on with --at")};
    }
    warn_of_assumptions(report(*clock_));
    output_.diagnostics();
  }

 private:
  void start_at(Millis time) {
    clock_ = history_.watched_from = time;
    // A log starts some time before its first row.
    if (const auto start = history_.in_service;
        start && !source_.period && time - *start < 30 * one_day) {
      history_.watched_from = std::min(time, *start);
    }
  }

  void replay() {
    std::optional<runtime::logs::Period> kept = session_.read_alarms();
    if (!kept && options_.at) kept = {*options_.at, *options_.at};
    if (!kept) return;
    start_at(kept->from);
    // Work that is planned for long after the last alarm is not the present.
    Millis end = kept->to;
    if (const auto work = session_.last_work();
        work && !source_.period && *work <= end + 3 * one_day) {
      end = std::max(end, *work);
    }
    const Millis now = options_.at.value_or(end);
    if (now > end + one_day || now < history_.watched_from) {
      session_.warn(*fleet_.alarms,
                    fmt::format("`{}` runs from {} to {}; outside that, it is taken to be silent",
                                fleet_.alarms->name.text, printer_.calendar.day(kept->from),
                                printer_.calendar.day(end)),
                    "if it was kept for longer, say so with `period`");
    }
    output_.diagnostics();
    clock_ = std::min(kept->from, now) - 1;
    if (options_.changes) expect_changes(now);
    advance(now, false);
  }

  /// Of what the history already holds.
  void expect_changes(Millis until) {
    const std::vector<Change> changes = history_.changes(*clock_, until);
    coming_.assign(changes.begin(), changes.end());
  }

  /// Prints what happens on the way. A report at `time` itself waits for later lines of that time.
  void advance(Millis time, bool may_get_more) {
    const auto pass = [&](Millis until) {
      for (; !coming_.empty() && coming_.front().time <= until; coming_.pop_front()) {
        print(coming_.front(), coming_.front().time);
      }
      clock_ = until;
    };
    if (options_.every) {
      const Millis step = *options_.every;
      const Millis from = may_get_more ? *clock_ : *clock_ + 1;
      for (Millis tick = from + (step - from % step) % step; tick < time; tick += step) {
        pass(tick);
        if (history_.trains() > 0) report(tick);
      }
    }
    pass(time);
  }

  void print(const Change& change, Millis now) {
    const TrainStatus train = history_.forecast(change.train, now);
    output_.results(options_.json ? printer_.change_json(change, train)
                                  : printer_.change_text(change, train));
    has_printed_ = true;
  }

  std::vector<TrainStatus> report(Millis now) {
    std::vector<TrainStatus> trains = session_.forecasts(now);
    output_.results(options_.json ? printer_.fleet_json(trains, now)
                                  : (has_printed_ ? "\n" : "") + printer_.fleet_text(trains, now));
    has_printed_ = true;
    return trains;
  }

  void skip(const runtime::tables::Place& place, const std::string& cause) const {
    output_.warning(fmt::format("{} is skipped: {}", place.text(), cause));
  }

  void follow() {
    if (clock_) expect_changes(runtime::tables::latest_time - 1);
    const StreamHandlers handlers{
        [this](const StreamLine& line) { take(line); },
        [this](const auto& place, const std::string& cause) { skip(place, cause); }};
    try {
      follow_input(source_, clock_, handlers);
    } catch (const runtime::tables::TableError& error) {
      throw FieldError{diagnose(error, *fleet_.alarms)};
    }
  }

  void take(const StreamLine& line) {
    const std::optional<UnitId> id = session_.unit_named(line.unit);
    if (!id) return skip(line.place, runtime::tables::quoted_cell(line.unit) + " is in no train");
    if (!clock_) {
      start_at(line.time);
      expect_changes(runtime::tables::latest_time - 1);
    }
    if (line.time < history_.watched_from - 300 * one_day) {
      return skip(line.place, "its time is long before the start of the log");
    }
    history_.watched_from = std::min(history_.watched_from, line.time);
    if (line.time > *clock_) advance(line.time, true);
    const FleetHistory::Meaning meaning = history_.meaning_of(*id, line.code);
    if (!meaning.renews && meaning.watches.empty()) return;

    // A line that comes late takes its place by its time, and may change what is known now.
    const TrainStatus before = history_.state(id->train, *clock_);
    history_.add_alarm(*id, meaning, line.time);
    const TrainStatus after = history_.state(id->train, *clock_);
    const UnitStatus& was = id->unit == 0 ? before : before.coaches[id->unit - 1];
    const UnitStatus& is = id->unit == 0 ? after : after.coaches[id->unit - 1];
    if (is.since != was.since) return print({line.time, id->train, is.name}, *clock_);
    for (const RaisedAlarm& alarm : is.alarms) {
      if (std::ranges::count(was.alarms, alarm) == 0)
        print({line.time, id->train, is.name, alarm.name}, *clock_);
    }
  }

  void warn_of_assumptions(const std::vector<TrainStatus>& trains) {
    std::vector<std::string> names;
    for (const TrainStatus& train : trains) {
      if (train.is_assumed) names.push_back(train.name);
      for (const UnitStatus& coach : train.coaches) {
        if (coach.is_assumed) names.push_back(coach.name);
      }
    }
    if (names.empty()) return;
    session_.warn(
        *fleet_.alarms,
        fmt::format("the logs do not cover {}{} back to a maintenance; before {}, no age is "
                    "counted that no record gives, and no alarm",
                    runtime::tables::quoted_cell(names.front()),
                    names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : "",
                    printer_.calendar.day(history_.watched_from)),
        "give the fleet `since: LOG`, that log `in_service`, and this one its `period`");
  }

  Session& session_;
  FleetHistory& history_;
  const frontend::field::Fleet& fleet_;
  const runtime::logs::Source& source_;
  const MonitorOptions& options_;
  const MonitorOutput& output_;
  Printer printer_;
  /// The latest time so far.
  std::optional<Millis> clock_;
  /// To print as the clock passes them.
  std::deque<Change> coming_;
  bool has_printed_ = false;
};

}  // namespace

void watch_fleet(Session& session, const frontend::field::Fleet& fleet,
                 const runtime::logs::Source& alarms, const MonitorOptions& options,
                 const MonitorOutput& output) {
  Monitor(session, fleet, alarms, options, output).run();
}

}  // namespace ftm::driver::monitor
