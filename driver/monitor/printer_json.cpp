#include <nlohmann/json.hpp>

#include "driver/estimates/figures.h"
#include "driver/monitor/printer.h"

namespace ftm::driver::monitor {
namespace {

using nlohmann::ordered_json;

/// In UTC, or in hours for a log without dates.
ordered_json time_json(std::optional<Millis> time, const Calendar& calendar) {
  if (!time) return nullptr;
  if (calendar.undated) return figure_json(runtime::tables::to_hours(*time));
  return runtime::tables::time_text(*time).replace(10, 1, "T") + "Z";
}

ordered_json record_json(const char* kind, Millis now, const Calendar& calendar) {
  return {{"format", 1}, {"kind", kind}, {"at", time_json(now, calendar)}};
}

std::string line_of(const ordered_json& record) {
  return record.dump(-1, ' ', false, ordered_json::error_handler_t::replace) + "\n";
}

void add_outlook(ordered_json& object, const UnitStatus& unit, Millis now,
                 const Calendar& calendar) {
  const bool is_known = unit.forecast && !unit.forecast->unexplained;
  const Forecast forecast = unit.forecast.value_or(Forecast{});
  const auto number = [is_known](double value) { return is_known ? figure_json(value) : nullptr; };
  object["failed"] = number(forecast.failed);
  object["reliability"] = number(forecast.reliability);
  object["error"] = number(forecast.error);
  object["time_left"] = number(forecast.hours_left);
  object["recall"] = time_json(is_known ? recall_time(unit, now) : std::nullopt, calendar);
  if (!unit.unexplained.empty()) object["unexplained"] = unit.unexplained;
}

std::string unit_line_json(const char* kind, const UnitStatus& unit, const TrainStatus& train,
                           const Calendar& calendar) {
  ordered_json record = record_json(kind, train.at, calendar);
  record["name"] = unit.name;
  if (&unit != &train) record["train"] = train.name;
  if (&unit != &train || train.has_age) {
    record["since"] = time_json(unit.since, calendar);
    record["age"] = figure_json(runtime::tables::to_hours(train.at - unit.since));
  }
  record["assumed"] = unit.is_assumed;
  record["in_work"] = unit.in_work;
  record["alarms"] = ordered_json::array();
  for (const RaisedAlarm& alarm : unit.alarms) {
    record["alarms"].push_back({{"name", alarm.name}, {"time", time_json(alarm.time, calendar)}});
  }
  if (unit.forecast) record["engine"] = unit.engine;
  add_outlook(record, unit, train.at, calendar);
  return line_of(record);
}

std::string train_lines(const TrainStatus& train, const Calendar& calendar) {
  std::string lines;
  for (const UnitStatus& coach : train.coaches)
    lines += unit_line_json("coach", coach, train, calendar);
  return lines + unit_line_json(train.coaches.empty() ? "unit" : "train", train, train, calendar);
}

}  // namespace

std::string Printer::change_json(const Change& change, const TrainStatus& train) const {
  ordered_json record =
      record_json(change.alarm.empty() ? "maintenance" : "alarm", change.time, calendar);
  record["unit"] = change.unit;
  if (!change.alarm.empty()) record["name"] = change.alarm;
  return line_of(record) + train_lines(train, calendar);
}

std::string Printer::fleet_json(const std::vector<TrainStatus>& trains, Millis now) const {
  std::string lines;
  for (const TrainStatus& train : trains) lines += train_lines(train, calendar);
  ordered_json record = record_json("recall", now, calendar);
  record["fleet"] = fleet.name;
  record["period"] = figure_json(fleet.period);
  record["threshold"] = fleet.threshold;
  ordered_json& list = record["list"];
  for (const TrainStatus* train : by_urgency(trains)) {
    ordered_json entry{{"rank", list.size() + 1}, {"name", train->name}};
    add_outlook(entry, *train, now, calendar);
    list.push_back(std::move(entry));
  }
  return lines + line_of(record);
}

}  // namespace ftm::driver::monitor
