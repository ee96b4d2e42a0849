#include <cmath>
#include <filesystem>
#include <set>

#include <fmt/core.h>

#include "driver/field/shelf.h"
#include "frontend/source/codes/field.h"

// From the front end's description of a log to the reader's.
namespace ftm::driver {
namespace {

namespace field = frontend::field;
namespace logs = runtime::logs;
namespace tables = runtime::tables;

[[noreturn]] void refuse_phrase(const field::Phrase& phrase, std::string message,
                                std::string cure) {
  throw FieldError{
      frontend::Diagnostic(frontend::codes::bad_log_line, phrase.span, std::move(message))
          .cured(std::move(cure))};
}

tables::Millis millis_of(double hours) { return std::llround(hours * tables::one_hour); }

tables::Millis instant_of(const field::Phrase& date, const tables::TimeOptions& options) {
  if (const auto moment = tables::parse_moment(date.text, options)) return moment->time;
  refuse_phrase(date, fmt::format("{} is not a date", tables::quoted_cell(date.text)),
                R"(write as in `"2021-03-04"` or `"2021-03-04 17:05"`)");
}

logs::Column column_of(const field::Column& column) {
  return {static_cast<logs::Column::Kind>(column.kind), column.name.text};
}

logs::Condition condition_of(const field::Condition& condition,
                             const tables::TimeOptions& options) {
  logs::Condition test{.kind = static_cast<logs::Condition::Kind>(condition.kind),
                       .column = column_of(condition.column),
                       .number = condition.number,
                       .text = condition.text.text,
                       .or_equal = condition.or_equal};
  for (const field::Condition& operand : condition.operands) {
    test.operands.push_back(condition_of(operand, options));
  }
  const bool orders =
      test.kind == logs::Condition::Kind::Less || test.kind == logs::Condition::Kind::Greater;
  if (orders && !test.number) instant_of(condition.text, options);
  return test;
}

const field::Phrase* phrase_in(const field::Log& log, std::string_view word) {
  const auto found = log.texts.find(word);
  return found == log.texts.end() ? nullptr : &found->second.front();
}

tables::TimeOptions time_options_of(const field::Log& log) {
  tables::TimeOptions options;
  if (const field::Phrase* order = phrase_in(log, "dates")) {
    options.order = order->text == "day_first"     ? tables::DateOrder::DayFirst
                    : order->text == "month_first" ? tables::DateOrder::MonthFirst
                                                   : tables::DateOrder::YearFirst;
  }
  if (const field::Phrase* mark = phrase_in(log, "decimal")) {
    options.decimal =
        mark->text == "comma" ? tables::DecimalMark::Comma : tables::DecimalMark::Point;
  }
  if (const auto unit = log.amounts.find("time_unit"); unit != log.amounts.end()) {
    options.unit = unit->second * tables::one_hour;
  }
  if (const field::Phrase* name = phrase_in(log, "zone")) {
    const std::optional<tables::Zone> zone = tables::Zone::named(name->text);
    if (!zone) {
      refuse_phrase(*name, fmt::format("there is no time zone {}", tables::quoted_cell(name->text)),
                    R"(write as in `"Europe/Rome"`, `"UTC"` or `"+01:00"`)");
    }
    options.zone = *zone;
  }
  return options;
}

std::optional<tables::Millis> moment_in(const field::Log& log, std::string_view word,
                                        const tables::TimeOptions& options) {
  if (const auto hours = log.amounts.find(word); hours != log.amounts.end()) {
    return millis_of(hours->second);
  }
  const field::Phrase* date = phrase_in(log, word);
  if (date == nullptr) return std::nullopt;
  const tables::Millis start = instant_of(*date, options);
  return word == "period_to" ? logs::end_of(date->text, options) : start;
}

}  // namespace

logs::Source source_of(const field::Log& log) {
  logs::Source source{.name = log.name.text, .times = time_options_of(log)};
  std::set<std::filesystem::path> seen;
  for (const field::Phrase& pattern : log.files) {
    for (std::string& file : logs::find_files(log.folder, pattern.text)) {
      std::error_code error;
      if (seen.insert(std::filesystem::weakly_canonical(file, error)).second || error) {
        source.files.push_back(std::move(file));
      }
    }
  }
  if (const auto sheets = log.texts.find("sheets"); sheets != log.texts.end()) {
    for (const field::Phrase& sheet : sheets->second) source.sheets.push_back(sheet.text);
  }
  for (const auto& [role, columns] : log.roles) {
    for (const field::Column& column : columns) source.roles[role].push_back(column_of(column));
  }
  source.keep = condition_of(log.keep, source.times);
  if (log.corrective) source.corrective = condition_of(*log.corrective, source.times);
  for (const field::Offset& offset : log.offsets) {
    source.offsets.push_back({millis_of(offset.hours), condition_of(offset.when, source.times)});
  }
  source.merge_within = moment_in(log, "merge_within", source.times);
  source.in_service = moment_in(log, "in_service", source.times);
  source.period_by_unit = phrase_in(log, "period") != nullptr;
  const auto from = moment_in(log, "period_from", source.times);
  const auto to = moment_in(log, "period_to", source.times);
  if (from && to) source.period = {*from, *to};
  if (from && to && *to <= *from) {
    refuse_phrase(log.name, "the `period` of this log ends before it starts", "swap its two ends");
  }
  return source;
}

}  // namespace ftm::driver
