#include <charconv>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "driver/cli/commands.h"
#include "driver/cli/common_flags.h"
#include "driver/cli/console.h"
#include "driver/cli/fit_table.h"
#include "driver/cli/report.h"
#include "driver/field/survey.h"
#include "frontend/units/units.h"

namespace ftm::driver {
namespace {

struct FitInvocation {
  std::vector<std::string> paths;
  std::vector<std::string> settings;
  std::optional<std::string> output;
  bool json = false;
  bool freeze = false;
  double lead_hours = 7 * 24;
};

double parse_lead(std::string_view text) {
  double number = 0;
  const char* const end = std::from_chars(text.begin(), text.end(), number).ptr;
  const auto unit = frontend::find_unit(runtime::tables::trimmed({end, text.end()}));
  const double hours =
      unit && unit->dimension.matches(frontend::dimensions::time) ? unit->times(number) : 0;
  if (hours > 1e-6 && hours < 1e6) return hours;
  throw frontend::UsageError(fmt::format("`{}` is not a value for --lead", text),
                             "give a time, such as `--lead '3 days'` or `--lead 12h`");
}

/// Gives whether the file is written.
bool freeze_fits(FieldData& data, frontend::Program& program, const std::string& model) {
  try {
    const std::string path = frozen_path(model);
    print_result(data.answers().text_to_freeze(), path);
    print_message(Message::Note, fmt::format("the fits are frozen in `{}`", path));
    return true;
  } catch (FieldError& error) {
    program.diagnostics().add(std::move(error.diagnostic));
    print_diagnostics(program);
    return false;
  }
}

Exit fit_model(const FitInvocation& invocation) {
  const std::string& model = invocation.paths.front();
  if (invocation.freeze) check_output_path(frozen_path(model), invocation.paths);
  frontend::Program program = frontend::Program::from_files(invocation.paths);
  // Errors in the model come first, before any long reading.
  if (!program.check_with(invocation.settings)) {
    print_diagnostics(program);
    return Exit::Error;
  }
  FieldData& data = FieldData::attach(program, model, true);
  if (invocation.freeze) data.answers().start_afresh();
  program.check_with(invocation.settings);
  if (data.logs().empty() && !program.diagnostics().has_errors()) {
    print_diagnostics(program);
    throw frontend::UsageError(fmt::format("`{}` has no log to fit", model),
                               "declare one with `log`, or give a table and `--law`");
  }
  const Survey survey = survey_logs(data, invocation.lead_hours, program.diagnostics());
  const bool failed = program.diagnostics().has_errors();
  print_diagnostics(program);
  if (failed && survey.logs.empty()) return Exit::Error;
  if (failed && invocation.output) return Exit::Error;
  const auto lenient = nlohmann::json::error_handler_t::replace;
  print_result(invocation.json
                   ? field_json(data, survey).dump(2, ' ', false, lenient) + "\n"
                   : field_text(data, survey, !invocation.output && has_colour(Stream::Out)),
               invocation.output);
  if (failed || (invocation.freeze && !freeze_fits(data, program, model))) return Exit::Error;
  return Exit::Fine;
}

}  // namespace

Exit fit_command(Flags& flags) {
  FitInvocation invocation;
  flags.paths("FILE", invocation.paths, "A model with logs, or a plain table (CSV, TSV or .xlsx)");
  flags.toggle("--freeze", invocation.freeze,
               "Write the fits to MODEL.fits, for use where the logs are absent");
  flags.value("--lead", "TIME", "How long before corrective work an alarm counts (7 days)",
              [&](const std::string& text) { invocation.lead_hours = parse_lead(text); });
  flags.repeated("--set", "NAME=VALUE", "Give a parameter another value",
                 [&](const std::string& text) { invocation.settings.push_back(text); });
  flags.choice("--format", "FORMAT", {"text", "json"},
               [&](std::size_t index) { invocation.json = index == 1; });
  add_output(flags, invocation.output);
  TableFit table(flags);
  flags.parse();
  if (invocation.output) check_output_path(*invocation.output, invocation.paths);
  const std::string& path = invocation.paths.front();
  if (runtime::tables::folded(path).ends_with(".ftm")) {
    table.reject_flags();
    return fit_model(invocation);
  }
  if (invocation.paths.size() > 1) {
    throw frontend::UsageError("only one table can be fitted at a time",
                               "a `log` in a model reads several files as one");
  }
  for (const char* flag : {"--freeze", "--lead", "--set"}) {
    if (!flags.has(flag)) continue;
    throw frontend::UsageError(fmt::format("{} is for a model, and this is a plain table", flag),
                               "the name of a model ends in .ftm");
  }
  return table.run(path, invocation.json, invocation.output);
}

}  // namespace ftm::driver
