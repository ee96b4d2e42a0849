#include "driver/monitor/monitor.h"

#include <cmath>
#include <cstdlib>

#include <fmt/format.h>

#include "backends/exact/refused.h"
#include "driver/cli/commands.h"
#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "driver/estimates/plain_table.h"
#include "driver/field/field_data.h"
#include "frontend/field/watched.h"
#include "frontend/source/codes/estimates.h"

namespace ftm::driver {
namespace {

using frontend::UsageError;
using frontend::field::Fleet;

struct MonitorInvocation {
  std::vector<std::string> paths;
  std::vector<std::string> settings;
  std::optional<std::string> fleet;
  std::optional<std::string> at;
  bool no_replay = false;
  monitor::MonitorOptions options;
};

monitor::Millis parse_report_step(const std::string& text) {
  char* rest = nullptr;
  const double number = std::strtod(text.c_str(), &rest);
  const std::optional<ColumnUnit> unit = column_unit_named(rest);
  const double hours = unit && unit->dimension.time == 1 ? number * unit->size : 0;
  if (hours >= 1 && hours < 1e6) return std::llround(hours * runtime::tables::one_hour);
  throw UsageError(fmt::format("`{}` is not a value for --every", text),
                   "give an hour or more, such as `--every '1 day'`");
}

monitor::Millis parse_report_time(const std::string& text,
                                  const runtime::tables::TimeOptions& times) {
  if (times.unit == 0) {
    if (const auto moment = runtime::tables::parse_moment(text, times)) return moment->time;
  } else if (const auto count = parse_number(text, runtime::tables::DecimalMark::Point);
             count && std::abs(*count * times.unit) < runtime::tables::latest_time) {
    return std::llround(*count * times.unit);
  }
  throw UsageError(fmt::format("`{}` is not a time for --at", text),
                   times.unit != 0 ? "give a number, as in the log"
                                   : "write it as in `2025-06-30` or `2025-06-30 18:00`");
}

std::shared_ptr<const Fleet> chosen_fleet(const std::vector<std::shared_ptr<const Fleet>>& fleets,
                                          const MonitorInvocation& invocation) {
  if (fleets.empty()) {
    throw UsageError(fmt::format("`{}` declares no fleet", invocation.paths.front()),
                     "add one, as in `const pumps = fleet(Pump, alarms: LOG, since: LOG)`");
  }
  if (fleets.size() == 1 && !invocation.fleet) return fleets.front();
  std::vector<std::string> names;
  for (const std::shared_ptr<const Fleet>& fleet : fleets) {
    if (fleet->name == invocation.fleet) return fleet;
    names.push_back(fleet->name);
  }
  throw UsageError(invocation.fleet ? fmt::format("there is no fleet `{}`", *invocation.fleet)
                                    : "the model has several fleets",
                   fmt::format("give --fleet one of {}", fmt::join(names, ", ")));
}

void run_monitor(frontend::Program& program, const Fleet& fleet,
                 const std::vector<frontend::Setting>& settings, MonitorInvocation& invocation) {
  monitor::MonitorOptions& options = invocation.options;
  const runtime::logs::Source alarms = source_of(*fleet.alarms);
  if (invocation.at) options.at = parse_report_time(*invocation.at, alarms.times);
  options.colour = has_colour(Stream::Out);
  options.replay = !invocation.no_replay && !(options.follow && alarms.files.empty());
  if (!options.replay && !invocation.no_replay) {
    print_message(Message::Note,
                  fmt::format("`{}` has no file to replay", fleet.alarms->name.text));
  }
  Shelf& shelf = FieldData::attach(program, invocation.paths.front()).shelf();
  monitor::Session session(program.workspace(), settings, fleet, shelf, program.diagnostics());
  watch_fleet(session, fleet, alarms, options,
              {[](std::string_view text) { print_result(text); },
               [](const std::string& text) { print_message(Message::Warning, text); },
               [&program] { print_diagnostics(program); }});
}

}  // namespace

Exit monitor_command(Flags& flags) {
  MonitorInvocation invocation;
  monitor::MonitorOptions& options = invocation.options;
  flags.paths("MODEL", invocation.paths, "A model that declares a fleet");
  flags.value("--fleet", "NAME", "The fleet to watch, if there are several",
              [&](const std::string& text) { invocation.fleet = text; });
  flags.value("--at", "TIME", "Report as of this time, and not the end of the logs",
              [&](const std::string& text) { invocation.at = text; });
  flags.value("--every", "TIME", "Also report at this interval of the log's time",
              [&](const std::string& text) { options.every = parse_report_step(text); });
  flags.toggle("--changes", options.changes, "Print each first alarm and maintenance on the way");
  flags.toggle("--follow", options.follow, "After the logs, read alarms from standard input");
  flags.toggle("--no-replay", invocation.no_replay, "With --follow, leave the log's files unread");
  flags.repeated("--set", "NAME=VALUE", "Give a parameter another value",
                 [&](const std::string& text) { invocation.settings.push_back(text); });
  flags.choice("--format", "FORMAT", {"text", "json", "jsonl"},
               [&](std::size_t index) { options.json = index > 0; });
  flags.parse();
  flags.reject_together("--no-replay", {"--at", "--changes"}, "they are about the replay");
  if (invocation.no_replay && !options.follow) {
    throw UsageError("--no-replay leaves no alarms to read", "add --follow");
  }

  frontend::Program program = frontend::Program::from_files(invocation.paths);
  if (!program.check_with(invocation.settings)) {
    print_diagnostics(program);
    return Exit::Error;
  }
  const std::vector<frontend::Setting> settings = program.settings_of(invocation.settings);
  const std::shared_ptr<const Fleet> fleet =
      chosen_fleet(frontend::field::fleets_of(program.workspace(), settings), invocation);
  try {
    run_monitor(program, *fleet, settings, invocation);
    return Exit::Fine;
  } catch (FieldError& error) {
    program.diagnostics().add(std::move(error.diagnostic));
  } catch (const exact::Refused& refused) {
    const auto& [span, reason] = refused.refusal;
    program.diagnostics().add(
        frontend::Diagnostic(frontend::codes::cannot_condition, span.known() ? span : fleet->span,
                             fmt::format("`{}` cannot be monitored: {}", fleet->name, reason))
            .cured("`ftm explain E1105` says which models can"));
  } catch (const ir::ModelError& error) {
    program.diagnostics().add(diagnose(error));
  } catch (const monitor::ModelFailed&) {
    print_diagnostics(program);
    return Exit::Error;
  }
  print_diagnostics(program);
  return Exit::Error;
}

}  // namespace ftm::driver
