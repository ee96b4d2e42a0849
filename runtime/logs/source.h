#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/tables/times.h"

// What to read of which files.
namespace ftm::runtime::logs {

using tables::Millis;

struct Column {
  /// `Sheet` and `File` are names; that of a file is without its folder and extension.
  enum class Kind { Named, Sheet, File };

  Kind kind = Kind::Named;
  std::string name;
};

/// A test of one row.
struct Condition {
  enum class Kind { All, Any, Not, Equal, Less, Greater, Matches };

  /// `All` of nothing always holds.
  Kind kind = Kind::All;
  std::vector<Condition> operands;
  Column column;
  /// It is compared with a number, or else with `text`: a pattern for `Matches`, and a date for
  /// `Less` and `Greater`.
  std::optional<double> number;
  std::string text;
  /// For `Less` and `Greater`.
  bool or_equal = false;
};

/// Added to the times of the rows for which the condition holds.
struct Offset {
  Millis amount = 0;
  Condition when;
};

/// Both ends are in it.
struct Period {
  Millis from = 0;
  Millis to = 0;
};

struct Source {
  std::string name;
  std::vector<std::string> files;
  /// Patterns for the sheets to read; all if there is none.
  std::vector<std::string> sheets;
  /// The columns of `unit`, `time`, `code` and so on.
  std::map<std::string, std::vector<Column>, std::less<>> roles;
  Condition keep;
  /// Which maintenance records follow a failure.
  Condition corrective;
  std::vector<Offset> offsets;
  tables::TimeOptions times;
  std::optional<Millis> merge_within;
  /// When the log was kept.
  std::optional<Period> period;
  /// Each unit was watched only from its own first row to its last.
  bool period_by_unit = false;
  /// When all units were new.
  std::optional<Millis> in_service;
};

/// The last instant of a time as it is written: for a date alone, the end of that day.
std::optional<Millis> end_of(std::string_view text, const tables::TimeOptions& options);

/// The files that a pattern with `*`, `?` and `**` finds from `folder`, in order of name.
std::vector<std::string> find_files(const std::string& folder, const std::string& pattern);

}  // namespace ftm::runtime::logs
