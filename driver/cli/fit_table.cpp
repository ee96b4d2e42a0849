#include "driver/cli/fit_table.h"

#include <cmath>
#include <cstdlib>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "driver/cli/console.h"
#include "driver/cli/report.h"
#include "driver/estimates/estimate.h"
#include "driver/estimates/table_data.h"
#include "driver/output/grid.h"
#include "driver/output/numbers.h"
#include "frontend/source/codes/estimates.h"

namespace ftm::driver {
namespace {

using frontend::UsageError;
using runtime::tables::TableError;

constexpr std::string_view table_laws[] = {"auto",  "exponential", "weibull",    "lognormal",
                                           "gamma", "erlang",      "crow-amsaa", "duane"};

constexpr std::pair<const char*, const char*> column_flags[] = {
    {"time", "The column of times or distances; for growth, of the totals so far"},
    {"failed", "The column that says yes of a failure, or `none`"},
    {"censored", "The column that says yes of a unit that was still working"},
    {"count", "The column of the units that a row stands for; for growth, of failures"},
    {"from", "The column of the last times at which units were seen working"},
    {"to", "The column of the times at which they were found failed"},
    {"period", "For growth, the column of each period's own time or distance"}};

/// `500`, `500 h` or `1e6km`. Without a number, 1 of the unit.
std::pair<double, std::optional<ColumnUnit>> parse_extent(const char* flag, std::string text) {
  std::erase(text, '_');
  char* rest = nullptr;
  double number = std::strtod(text.c_str(), &rest);
  if (rest == text.c_str() && std::string_view(flag) == "--unit") number = 1;
  const std::optional<ColumnUnit> unit = column_unit_named(rest);
  if (!(number > 0 && number < 1e100) || (*rest != '\0' && !unit)) {
    throw UsageError(fmt::format("`{}` is not a positive time or distance for {}", text, flag),
                     "write one such as `500 h`, `1 day` or `1000 km`");
  }
  return {number, unit};
}

double parse_shape(const std::string& text) {
  char* rest = nullptr;
  const double shape = std::strtod(text.c_str(), &rest);
  if (*rest == '\0' && shape >= 0.01 && shape <= 1000) return shape;
  throw UsageError(fmt::format("`{}` is not a shape", text), "give a number from 0.01 to 1000");
}

/// One key a line, which reads well in a diff.
std::string table_json(const std::string& path, const TableReading& reading,
                       const nlohmann::ordered_json& estimate) {
  const auto dumped = [](const nlohmann::ordered_json& value) {
    return value.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace);
  };
  std::string text = fmt::format(R"({{"format": 1, "file": {}, "rows": {}, "columns": {})",
                                 dumped(path), reading.rows, dumped(reading.columns));
  for (const auto& [key, value] : estimate.items()) {
    text += fmt::format(",\n \"{}\": {}", key, dumped(value));
  }
  return text + "}\n";
}

std::string table_heading(const std::string& path, const TableReading& reading, bool colour) {
  return fmt::format("{}: {}\n  {}\n", styled(path, Style::Bold, colour),
                     counted(reading.rows, "row"), styled(reading.columns, Style::Dim, colour));
}

Exit report_table_problem(const frontend::Code& code, const std::string& place,
                          const std::string& cause, std::string cure) {
  frontend::Diagnostics diagnostics;
  diagnostics.add(frontend::Diagnostic(code, {}, place + ": " + cause).cured(std::move(cure)));
  print_diagnostics(diagnostics, frontend::Sources{});
  return Exit::Error;
}

}  // namespace

TableFit::TableFit(Flags& flags) : flags_(flags) {
  const auto own = [this](std::string flag) { return own_flags_.emplace_back(std::move(flag)); };
  flags.choice(own("--law"), "LAW", {std::begin(table_laws), std::end(table_laws)},
               [this](std::size_t index) { law_ = table_laws[index]; });
  flags.value(own("--end"), "T", "When observation stopped, in the table's unit or with its own",
              [this](const std::string& text) {
                std::tie(hints_.end, hints_.end_unit) = parse_extent("--end", text);
              });
  flags.value(own("--shape"), "K", "A known shape, sigma or number of stages",
              [this](const std::string& text) { options_.shape = parse_shape(text); });
  for (const auto& [name, help] : column_flags) {
    flags.value(own(std::string("--") + name), "COLUMN", help,
                [this, role = name](const std::string& text) { hints_.columns[role] = text; });
  }
  flags.value(own("--unit"), "UNIT", "Of the table's times or distances (default: h)",
              [this](const std::string& text) {
                const auto [count, unit] = parse_extent("--unit", text);
                if (!unit) throw UsageError("--unit names no unit", "write one such as `days`");
                hints_.unit = {count * unit->size, unit->dimension};
              });
  flags.choice(own("--decimal"), "MARK", {"point", "comma"}, [this](std::size_t index) {
    using runtime::tables::DecimalMark;
    hints_.decimal = index == 0 ? DecimalMark::Point : DecimalMark::Comma;
  });
}

void TableFit::reject_flags() const {
  for (const std::string& flag : own_flags_) {
    if (!flags_.has(flag)) continue;
    throw UsageError(fmt::format("{} is for a plain table, and this is a model", flag),
                     "a model says in its `log` and `fit(...)` what to fit");
  }
}

void TableFit::check_flags() const {
  const bool is_growth = law_ == "crow-amsaa" || law_ == "duane";
  for (const char* flag : {"--from", "--to", "--shape", "--period"}) {
    if (!flags_.has(flag) || is_growth == (std::string_view(flag) == "--period")) continue;
    throw UsageError(fmt::format("{} has no meaning with --law {}", flag, law_), "leave it out");
  }
  flags_.reject_together("--time", {"--from", "--to", "--period"}, "give one kind of times");
  flags_.reject_together("--failed", {"--censored"}, "name one column of outcomes");
  if (!options_.shape) return;
  if (law_ == "auto" || law_ == "exponential") {
    throw UsageError("--shape needs a law that has one", "add, for example, `--law weibull`");
  }
  if (law_ == "erlang" && *options_.shape != std::floor(*options_.shape)) {
    throw UsageError("an Erlang law has a whole number of stages", "use `--law gamma` instead");
  }
}

Exit TableFit::run(const std::string& path, bool as_json,
                   const std::optional<std::string>& output) const {
  check_flags();
  const bool colour = !output && has_colour(Stream::Out);
  try {
    if (law_ == "crow-amsaa" || law_ == "duane") {
      const GrowthTable table = read_growth_table(path, hints_);
      using runtime::GrowthModel;
      const GrowthEstimate estimate = estimate_growth(
          table.data, law_ == "duane" ? GrowthModel::Duane : GrowthModel::CrowAmsaa, {path});
      print_result(as_json ? table_json(path, table, growth_json(estimate))
                           : table_heading(path, table, colour) + growth_text(estimate, colour),
                   output);
      return Exit::Fine;
    }
    LifeTable table = read_life_table(path, hints_);
    std::vector families(runtime::all_families.begin(), runtime::all_families.end());
    if (const auto family = runtime::family_named(law_)) families = {*family};
    LawEstimate estimate = estimate_law(std::move(table.data), families, options_);
    estimate.dimension = table.dimension;
    if (const LawCandidate& best = estimate.candidates.front(); !best.fit) {
      return report_table_problem(frontend::codes::table_without_fit, path, best.problem,
                                  best.cure);
    }
    print_result(as_json ? table_json(path, table, estimate_json(estimate))
                         : table_heading(path, table, colour) + estimate_text(estimate, colour),
                 output);
    return Exit::Fine;
  } catch (const TableError& error) {
    const bool is_mark = error.kind == TableError::Kind::DecimalMark;
    return report_table_problem(
        frontend::codes::table_without_fit, error.place.text(), error.what(),
        is_mark ? "add `--decimal point` or `--decimal comma`" : error.cure);
  }
}

}  // namespace ftm::driver
