#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "driver/monitor/printer.h"
#include "driver/output/grid.h"
#include "driver/output/numbers.h"
#include "driver/output/units.h"

namespace ftm::driver::monitor {
namespace {

/// Four digits, or as many as keep it apart from 0 and 1, or as few as its error allows.
std::string chance_text(double chance, double error) {
  if (error > 1e-5)
    return figure({chance, std::max(chance - error, 0.0), std::min(chance + error, 1.0)}, false);
  if (chance == 0 || chance == 1) return plain_number(chance);
  if (chance < 0.001) return plain_number(chance, 2);
  const int digits = std::clamp(2 - static_cast<int>(std::ceil(std::log10(1 - chance))), 4, 12);
  return fmt::format("{:.{}f}", chance, digits);
}

std::string time_left_text(double hours) {
  if (hours == 0) return "none";
  if (std::isinf(hours)) return "over 100 years";
  if (hours < 48) return fmt::format("{:.1f} h", hours);
  return hours < 3 * 8760 ? fmt::format("{:.1f} days", hours / 24)
                          : fmt::format("{:.1f} years", hours / 8760);
}

Style urgency_of(const Forecast& forecast, double period) {
  if (forecast.unexplained || forecast.hours_left == 0) return Style::Bad;
  return forecast.hours_left <= period ? Style::Doubtful : Style::Plain;
}

std::string recall_text(const UnitStatus& unit, Millis now, const Calendar& calendar) {
  if (unit.forecast->unexplained) return "inspect";
  const std::optional<Millis> time = recall_time(unit, now);
  return !time ? "never" : *time == now ? "now" : calendar.day(*time);
}

Grid::Line unit_line(const UnitStatus& unit, bool has_coaches, const Printer& printer) {
  std::string remarks;
  const auto remark = [&remarks](const std::string& text) {
    remarks += (remarks.empty() ? "" : ", ") + text;
  };
  for (const RaisedAlarm& alarm : unit.alarms)
    remark(alarm.name + " " + printer.calendar.day(alarm.time));
  if (unit.in_work) remark("(in work)");
  if (!unit.unexplained.empty() && !has_coaches) remark("(" + unit.unexplained + ")");
  Grid::Line line{unit.name, printer.calendar.day(unit.since) + (unit.is_assumed ? "?" : ""),
                  "",        "",
                  "",        remarks};
  if (!unit.forecast) return line;
  if (const Forecast& forecast = *unit.forecast; forecast.unexplained) {
    line[3] = {"unknown", Style::Bad};
  } else {
    line[2] = chance_text(forecast.failed, 0);
    line[3] = chance_text(forecast.reliability, forecast.error);
    line[4] = {time_left_text(forecast.hours_left), urgency_of(forecast, printer.fleet.period)};
  }
  return line;
}

std::string weakest_coach(const TrainStatus& train) {
  const UnitStatus* weakest = nullptr;
  for (const UnitStatus& coach : train.coaches) {
    if (coach.forecast &&
        (weakest == nullptr || coach.forecast->reliability < weakest->forecast->reliability)) {
      weakest = &coach;
    }
  }
  return weakest != nullptr ? weakest->name : "";
}

std::string recall_list_text(const std::vector<TrainStatus>& trains, const Printer& printer) {
  const bool has_coaches = !trains.front().coaches.empty();
  Grid grid;
  grid.add_header({"rank", has_coaches ? "train" : "unit", "recall", "time left", "reliability",
                   has_coaches ? "weakest coach" : ""});
  std::size_t rank = 0;
  for (const TrainStatus* train : by_urgency(trains)) {
    const Forecast& forecast = *train->forecast;
    const bool is_known = !forecast.unexplained;
    grid.add({std::to_string(++rank),
              train->name,
              {recall_text(*train, train->at, printer.calendar),
               urgency_of(forecast, printer.fleet.period)},
              is_known ? time_left_text(forecast.hours_left) : "",
              is_known ? chance_text(forecast.reliability, forecast.error) : "unknown",
              is_known ? weakest_coach(*train) : train->unexplained});
  }
  return grid.render(printer.colour);
}

}  // namespace

std::string Calendar::day(Millis time) const {
  return undated ? minute(time) : runtime::tables::date_text(zone.to_local(time));
}

std::string Calendar::minute(Millis time) const {
  if (undated) return fmt::format("{:.1f} h", runtime::tables::to_hours(time));
  return runtime::tables::time_text(zone.to_local(time)).substr(0, 16);
}

std::optional<Millis> recall_time(const UnitStatus& unit, Millis now) {
  const Forecast& forecast = *unit.forecast;
  if (forecast.unexplained || std::isinf(forecast.hours_left)) return std::nullopt;
  return now + 1000 * std::llround(forecast.hours_left * 3600);
}

std::vector<const TrainStatus*> by_urgency(const std::vector<TrainStatus>& trains) {
  std::vector<const TrainStatus*> ranked;
  ranked.reserve(trains.size());
  for (const TrainStatus& train : trains) ranked.push_back(&train);
  // To the minute, so that the order of equal trains does not hang on rounding.
  std::ranges::stable_sort(ranked, {}, [](const TrainStatus* train) {
    const Forecast& forecast = *train->forecast;
    return std::tuple(!forecast.unexplained, std::round(60 * forecast.hours_left),
                      static_cast<float>(forecast.reliability), train->name);
  });
  return ranked;
}

std::string Printer::change_text(const Change& change, const TrainStatus& train) const {
  const auto outlook = [&](const UnitStatus& unit) {
    if (unit.forecast->unexplained) return unit.unexplained;
    return fmt::format("{} {}", unit.name,
                       chance_text(unit.forecast->reliability, unit.forecast->error));
  };
  std::string line = fmt::format("{}  {}: {}; ", calendar.minute(change.time), change.unit,
                                 change.alarm.empty() ? "maintained" : "alarm " + change.alarm);
  if (!train.forecast->unexplained) line += "reliability ";
  for (const UnitStatus& coach : train.coaches) {
    if (coach.name == change.unit && coach.forecast && !train.forecast->unexplained) {
      line += outlook(coach) + ", ";
    }
  }
  line += fmt::format("{}; recall {}", outlook(train), recall_text(train, train.at, calendar));
  return styled(line, urgency_of(*train.forecast, fleet.period), colour) + "\n";
}

std::string Printer::fleet_text(const std::vector<TrainStatus>& trains, Millis now) const {
  const ir::Dimension time{.time = 1};
  Grid grid;
  grid.add_header({"unit", "new since", "failed", "reliability", "time left", "alarms since then"});
  for (const TrainStatus& train : trains) {
    Grid::Line line = unit_line(train, !train.coaches.empty(), *this);
    if (!train.coaches.empty()) line[0].style = Style::Bold;
    if (!train.has_age) line[1] = "";
    grid.add(std::move(line));
    for (const UnitStatus& coach : train.coaches) {
      line = unit_line(coach, false, *this);
      line[0].text.insert(0, "  ");
      grid.add(std::move(line));
    }
  }
  return fmt::format(
      "{}\n  reliability over the next {}, given the alarms{}\n\n{}\n{}\n{}",
      styled(fmt::format("{} at {}", fleet.name, calendar.minute(now)), Style::Bold, colour),
      round_unit(time, {&fleet.period, 1}).show(fleet.period),
      fleet.working ? " and that each unit works unless they rule it out" : " and the ages",
      grid.render(colour),
      styled(fmt::format("recall when reliability is down to {:g}%", 100 * fleet.threshold),
             Style::Bold, colour),
      recall_list_text(trains, *this));
}

}  // namespace ftm::driver::monitor
