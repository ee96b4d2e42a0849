#include "driver/monitor/session.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/field/watched.h"
#include "frontend/source/codes/estimates.h"

namespace ftm::driver::monitor {

using runtime::tables::quoted_cell;

Session::Session(const frontend::Workspace& workspace, std::vector<frontend::Setting> settings,
                 const frontend::field::Fleet& fleet, Shelf& shelf,
                 frontend::Diagnostics& diagnostics)
    : workspace_(workspace),
      settings_(std::move(settings)),
      fleet_(fleet),
      shelf_(shelf),
      diagnostics_(diagnostics),
      history_(fleet) {
  if (!fleet.compositions) {
    design_of(fleet.types.front(), 0);
    return;
  }
  try {
    for (const Composition& train : read_compositions(shelf.source(*fleet.compositions))) {
      history_.add_train(design_for(train), train.train, train.coaches);
    }
  } catch (const runtime::tables::TableError& error) {
    throw FieldError{diagnose(error, *fleet.compositions)};
  }
}

const Design* Session::design_of(const frontend::field::FleetType& type, std::size_t coaches) {
  const auto [entry, is_new] = designs_.try_emplace({&type, coaches});
  if (!is_new) return entry->second.get();
  auto watched = frontend::field::watched_model(workspace_, settings_, fleet_, type, coaches);
  if (!watched) throw ModelFailed{};
  if (watched->coaches() == coaches) entry->second = std::make_unique<Design>(std::move(*watched));
  return entry->second.get();
}

const Design& Session::design_for(const Composition& train) {
  std::vector<const Design*> fitting;
  for (const frontend::field::FleetType& type : fleet_.types) {
    const bool is_named =
        train.type.empty() || runtime::tables::column_key(train.type) ==
                                  runtime::tables::column_key(type.component->name());
    if (!is_named || train.coaches.empty()) continue;
    if (const Design* design = design_of(type, train.coaches.size())) fitting.push_back(design);
  }
  if (fitting.size() == 1) return *fitting.front();
  const std::string name = train.type.empty() ? "" : " named " + quoted_cell(train.type);
  throw FieldError{
      frontend::Diagnostic(frontend::codes::bad_composition, fleet_.types.front().use.span,
                           fmt::format("{}: {} has {} coach{}, and so has {} type{} of the fleet",
                                       train.place.text(), quoted_cell(train.train),
                                       train.coaches.size(), train.coaches.size() == 1 ? "" : "es",
                                       fitting.empty() ? "no" : "more than one", name))
          .cured(fitting.empty()
                     ? "give `length:` the parameter that sets the number of coaches, or "
                       "list a type that fits"
                     : "add `type = COLUMN` to the log of compositions")};
}

std::optional<UnitId> Session::unit_named(std::string_view name) {
  if (const std::optional<UnitId> known = history_.find(name)) return known;
  if (fleet_.compositions || history_.trains() >= runtime::logs::most_units) return std::nullopt;
  return history_.add_train(*design_of(fleet_.types.front(), 0), std::string(name), {});
}

void Session::warn(const frontend::field::Log& log, std::string message, std::string cure) {
  diagnostics_.add(
      frontend::Diagnostic(frontend::codes::doubtful_history, log.name.span, std::move(message))
          .cured(std::move(cure)));
}

std::vector<std::optional<UnitId>> Session::units_of(const runtime::logs::History& rows,
                                                     const frontend::field::Log& log) {
  std::vector<std::optional<UnitId>> units;
  std::vector<std::string> strangers;
  for (std::uint32_t number = 0; number < rows.units.size(); ++number) {
    if (!units.emplace_back(unit_named(rows.units.name(number))))
      strangers.push_back(rows.units.name(number));
  }
  if (!strangers.empty()) {
    warn(log,
         fmt::format("the rows of `{}` about {}{} are skipped, being in no train", log.name.text,
                     quoted_cell(strangers.front()),
                     strangers.size() > 1 ? fmt::format(" and {} more", strangers.size() - 1) : ""),
         "spell units as the compositions do, or leave others out with `keep when`");
  }
  return units;
}

void Session::read_maintenance() {
  if (!fleet_.maintenance) return;
  const runtime::logs::WorkLog& log = shelf_.work(*fleet_.maintenance);
  const std::vector<std::optional<UnitId>> units = units_of(log, *fleet_.maintenance);
  history_.in_service = log.in_service;
  for (std::size_t number = 0; number < units.size(); ++number) {
    if (!units[number]) continue;
    for (const runtime::logs::Work& work : log.work[number]) {
      // As in a fit, the alarms on the day of corrective work that has only a date led to it.
      const bool is_open = work.end == runtime::logs::still_open;
      const Millis rest =
          log.whole_days && work.corrective && !is_open ? runtime::tables::one_day - 1 : 0;
      history_.add_renewal(*units[number], {work.start, work.end, work.end + rest});
      const Millis latest = is_open ? work.start : work.end + rest;
      last_work_ = std::max(last_work_.value_or(latest), latest);
    }
  }
}

/// The file of a whole train may be missing.
void Session::warn_of_absent(const runtime::logs::AlarmLog& log) {
  std::vector<std::string> absent;
  const auto has_rows = [&log](const UnitStatus& unit) {
    return log.units.find(unit.name).has_value();
  };
  for (std::size_t index = 0; index < history_.trains(); ++index) {
    const TrainStatus train = history_.state(index, log.extent->to);
    if (!has_rows(train) && std::ranges::none_of(train.coaches, has_rows))
      absent.push_back(train.name);
  }
  for (std::uint32_t unit = 0; unit < log.filtered_units.size(); ++unit) {
    const std::string& name = log.filtered_units.name(unit);
    if (log.units.find(name) || !history_.find(name)) continue;
    warn(*fleet_.alarms,
         fmt::format("the filters of `{}` leave no row about {}", log.name, quoted_cell(name)),
         "check them: the silence of a unit counts as good news");
    break;
  }
  if (absent.empty()) return;
  warn(*fleet_.alarms,
       fmt::format("`{}` has no row about {}{}", log.name, quoted_cell(absent.front()),
                   absent.size() > 1 ? fmt::format(", or {} more", absent.size() - 1) : ""),
       "check that no file is missing: the silence of a unit counts as good news");
}

std::optional<runtime::logs::Period> Session::read_alarms() {
  const runtime::logs::AlarmLog& log = shelf_.alarms(*fleet_.alarms);
  const std::vector<std::optional<UnitId>> units = units_of(log, *fleet_.alarms);
  for (std::size_t number = 0; number < units.size(); ++number) {
    if (!units[number]) continue;
    const FleetHistory::Meaning* meaning = nullptr;
    std::uint32_t code = 0;
    for (const runtime::logs::Alarm alarm : log.alarms[number]) {
      if (meaning == nullptr || alarm.code() != code) {
        code = alarm.code();
        meaning = &history_.meaning_of(*units[number], log.codes.name(code));
      }
      history_.add_alarm(*units[number], *meaning, alarm.time());
    }
  }
  if (log.extent) warn_of_absent(log);
  const std::vector<std::string> silent = history_.silent_watches();
  if (!silent.empty() && log.extent) {
    warn(*fleet_.alarms,
         fmt::format("no row of `{}` raises {}{}", fleet_.alarms->name.text, silent.front(),
                     silent.size() > 1 ? fmt::format(", or {} more", silent.size() - 1) : ""),
         "check the code: the silence of an alarm counts as good news");
  }
  return log.period ? log.period : log.extent;
}

std::vector<TrainStatus> Session::forecasts(Millis now) const {
  std::vector<TrainStatus> trains;
  trains.reserve(history_.trains());
  for (std::size_t train = 0; train < history_.trains(); ++train) {
    trains.push_back(history_.forecast(train, now));
  }
  if (!fleet_.compositions) std::ranges::stable_sort(trains, {}, &TrainStatus::name);
  return trains;
}

}  // namespace ftm::driver::monitor
