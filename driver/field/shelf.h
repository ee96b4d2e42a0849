#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frontend/field/field.h"
#include "runtime/logs/history.h"

namespace ftm::driver {

/// An error in field data, or in what a model asks of it.
struct FieldError {
  frontend::Diagnostic diagnostic;
};

/// What to read for a log; its files may be none. Throws FieldError for a bad zone or date.
runtime::logs::Source source_of(const frontend::field::Log& log);

/// It points at the line of the log that names the column, or else at the log.
frontend::Diagnostic diagnose(const runtime::tables::TableError& error,
                              const frontend::field::Log& log);
frontend::Diagnostic diagnose(const runtime::logs::Doubt& doubt, const frontend::field::Log& log);

/// Reads each log once, however many fits and scenarios ask for it.
class Shelf {
 public:
  /// Doubts about the data go there.
  explicit Shelf(frontend::Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  /// Says which path or pattern finds no file; nothing if each finds some.
  std::optional<frontend::Diagnostic> absence(const frontend::field::Log& log);

  // These throw FieldError.
  const runtime::logs::Source& source(const frontend::field::Log& log);
  const runtime::logs::AlarmLog& alarms(const frontend::field::Log& log);
  const runtime::logs::WorkLog& work(const frontend::field::Log& log);
  /// Hands over each table of a log of any other kind. It is read anew each time.
  runtime::logs::Ledger read(const frontend::field::Log& log,
                             const std::function<void(runtime::logs::Rows&)>& read_table);
  /// Of its file or, for several, of the sorted lines of their hashes.
  const std::string& hash(const frontend::field::Log& log);

  void report(const std::vector<runtime::logs::Doubt>& doubts, const frontend::field::Log& log);

 private:
  struct Entry {
    std::optional<runtime::logs::Source> source;
    std::optional<runtime::logs::AlarmLog> alarms;
    std::optional<runtime::logs::WorkLog> work;
    std::optional<frontend::Diagnostic> failure;
    std::string hash;
  };

  Entry& entry_of(const frontend::field::Log& log);
  template <class Read>
  auto guarded(const frontend::field::Log& log, Read read);

  frontend::Diagnostics& diagnostics_;
  std::map<std::string, Entry> entries_;
};

}  // namespace ftm::driver
