#include "driver/field/shelf.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>

#include "frontend/source/codes/field.h"
#include "runtime/sha256.h"

namespace ftm::driver {
namespace {

namespace field = frontend::field;
namespace logs = runtime::logs;
namespace tables = runtime::tables;

std::string hash_of_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 18);
  runtime::Sha256 hash;
  while (file) {
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    hash.add({block.data(), static_cast<std::size_t>(file.gcount())});
  }
  if (file.eof() && !file.bad()) return hash.finish();
  throw tables::TableError(tables::TableError::Kind::Unreadable, {path}, "it cannot be read",
                           "check that it is a file, and that you may read it");
}

void add_columns(const field::Condition& condition, std::vector<field::Column>& columns) {
  columns.push_back(condition.column);
  for (const field::Condition& operand : condition.operands) add_columns(operand, columns);
}

ir::Span place_of_column(const field::Log& log, std::string_view message) {
  std::vector<field::Column> columns;
  for (const auto& [role, more] : log.roles)
    columns.insert(columns.end(), more.begin(), more.end());
  add_columns(log.keep, columns);
  if (log.corrective) add_columns(*log.corrective, columns);
  for (const field::Offset& offset : log.offsets) add_columns(offset.when, columns);
  const auto found = std::ranges::find_if(columns, [message](const field::Column& column) {
    return message.ends_with(tables::quoted_cell(column.name.text));
  });
  return found == columns.end() ? log.name.span : found->name.span;
}

}  // namespace

frontend::Diagnostic diagnose(const tables::TableError& error, const field::Log& log) {
  using Kind = tables::TableError::Kind;
  const std::string message = fmt::format("{}: {}", error.place.text(), error.what());
  const char* const line = error.kind == Kind::DateOrder ? "`dates = day_first` or `month_first`"
                           : error.kind == Kind::DecimalMark ? "`decimal = point` or `comma`"
                           : error.kind == Kind::TimeUnit ? "what it counts, as in `time_unit = h`,"
                                                          : nullptr;
  if (line != nullptr) {
    return frontend::Diagnostic(frontend::codes::ambiguous_data, log.name.span, message)
        .cured(fmt::format("add {} to this log", line));
  }
  const bool of_column = error.kind == Kind::MissingColumn || error.kind == Kind::OtherTable;
  return frontend::Diagnostic(frontend::codes::unreadable_data,
                              of_column ? place_of_column(log, message) : log.name.span, message)
      .cured(error.cure);
}

frontend::Diagnostic diagnose(const logs::Doubt& doubt, const field::Log& log) {
  const auto code = [&]() -> const frontend::Code& {
    switch (doubt.kind) {
      case logs::Doubt::Kind::RoundedTimes: return frontend::codes::rounded_times;
      case logs::Doubt::Kind::WrongClock: return frontend::codes::wrong_clock;
      case logs::Doubt::Kind::Encoding: return frontend::codes::data_encoding;
      case logs::Doubt::Kind::Coverage: return frontend::codes::doubtful_coverage;
      case logs::Doubt::Kind::Units: return frontend::codes::unmaintained_units;
      case logs::Doubt::Kind::WholeDays: return frontend::codes::whole_days;
      case logs::Doubt::Kind::Spelling: return frontend::codes::unseen_code;
      default: return frontend::codes::rows_lost;
    }
  };
  return frontend::Diagnostic(code(), log.name.span, doubt.message).cured(doubt.cure);
}

Shelf::Entry& Shelf::entry_of(const field::Log& log) {
  return entries_[fmt::format("{}\n{}\n{}", log.name.text, log.folder, canonical_text(log))];
}

std::optional<frontend::Diagnostic> Shelf::absence(const field::Log& log) {
  for (const field::Phrase& pattern : log.files) {
    if (!logs::find_files(log.folder, pattern.text).empty()) continue;
    const bool is_pattern = pattern.text.find_first_of("*?") != std::string::npos;
    return frontend::Diagnostic(
               frontend::codes::missing_data, pattern.span,
               fmt::format("there is no file {}`{}`", is_pattern ? "like " : "",
                           (std::filesystem::path(log.folder) / pattern.text).string()))
        .cured(
            "mend the path; or run `ftm fit MODEL --freeze` where the logs are, and keep the "
            "`.fits` file beside the model");
  }
  return std::nullopt;
}

/// A log that has failed is not read again.
template <class Read>
auto Shelf::guarded(const field::Log& log, Read read) {
  Entry& entry = entry_of(log);
  if (entry.failure) throw FieldError{*entry.failure};
  try {
    return read(source(log));
  } catch (const tables::TableError& error) {
    throw FieldError{entry.failure.emplace(diagnose(error, log))};
  }
}

const logs::Source& Shelf::source(const field::Log& log) {
  Entry& entry = entry_of(log);
  if (!entry.source) {
    if (std::optional<frontend::Diagnostic> missing = absence(log)) throw FieldError{*missing};
    entry.source = source_of(log);
  }
  return *entry.source;
}

const logs::AlarmLog& Shelf::alarms(const field::Log& log) {
  Entry& entry = entry_of(log);
  if (!entry.alarms) report(entry.alarms.emplace(guarded(log, logs::read_alarms)).doubts, log);
  return *entry.alarms;
}

const logs::WorkLog& Shelf::work(const field::Log& log) {
  Entry& entry = entry_of(log);
  if (!entry.work) report(entry.work.emplace(guarded(log, logs::read_work)).doubts, log);
  return *entry.work;
}

logs::Ledger Shelf::read(const field::Log& log,
                         const std::function<void(logs::Rows&)>& read_table) {
  logs::Reading reading =
      guarded(log, [&](const logs::Source& source) { return logs::read_rows(source, read_table); });
  report(reading.doubts, log);
  return std::move(reading.rows);
}

const std::string& Shelf::hash(const field::Log& log) {
  Entry& entry = entry_of(log);
  if (!entry.hash.empty()) return entry.hash;
  return entry.hash = guarded(log, [](const logs::Source& source) {
           std::vector<std::string> hashes(source.files.size());
           std::ranges::transform(source.files, hashes.begin(), hash_of_file);
           if (hashes.size() == 1) return hashes.front();
           std::ranges::sort(hashes);
           std::string lines;
           for (const std::string& hash : hashes) lines += hash + "\n";
           return runtime::sha256_of(lines);
         });
}

void Shelf::report(const std::vector<logs::Doubt>& doubts, const field::Log& log) {
  for (const logs::Doubt& doubt : doubts) diagnostics_.add(diagnose(doubt, log));
}

}  // namespace ftm::driver
