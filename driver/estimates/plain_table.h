#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ir/scenario.h"
#include "runtime/tables/numbers.h"

// A table that no model describes, whose columns go by their usual names. All of it throws
// runtime::tables::TableError.
namespace ftm::driver {

/// The hours or kilometres in one unit of a column.
struct ColumnUnit {
  double size = 1;
  ir::Dimension dimension{.time = 1};

  bool operator==(const ColumnUnit&) const = default;
};

/// `h`, `Days`, `hrs`, `km`, `miles`, ...
std::optional<ColumnUnit> column_unit_named(std::string_view word);

struct TableHints {
  /// For a flag without its dashes, the name or number of a column, or `none`.
  std::map<std::string, std::string, std::less<>> columns;
  std::optional<ColumnUnit> unit;
  runtime::tables::DecimalMark decimal = runtime::tables::DecimalMark::Unknown;
  /// In the unit of the table, unless it has one of its own.
  std::optional<double> end;
  std::optional<ColumnUnit> end_unit;
};

using ColumnNames = std::span<const std::string_view>;

class PlainTable {
 public:
  /// The header has one of the `likely` names, if there is a header.
  PlainTable(const std::string& path, const TableHints& hints, ColumnNames likely);
  PlainTable(const PlainTable&) = delete;

  /// The column that the flag names, or else the one with a usual name, which may be followed by a
  /// unit. No column is given out twice.
  std::optional<std::size_t> take(std::string_view flag, ColumnNames usual);
  /// The first column, if it is the only one.
  std::optional<std::size_t> take_only_column();
  void mark_used(std::size_t column) { taken_[column] = true; }
  const std::string& heading(std::size_t column) const { return table_.header()[column]; }
  bool is_flagged(std::string_view flag) const { return hints_.columns.contains(flag); }
  bool is_named(std::size_t column, ColumnNames names) const;
  std::vector<std::size_t> unused() const;

  /// By `--unit`, or else by the column's name; hours if neither tells.
  ColumnUnit unit_of(std::size_t column) const;
  std::optional<double> end_in(const ColumnUnit& unit) const;

  /// Refuses a flawed row. Skips one such as `Total` that adds up those before it.
  bool next();
  /// The label of such a row, in backquotes; or empty.
  const std::string& skipped_total() const { return skipped_total_; }
  std::size_t rows() const { return rows_; }
  std::string_view cell(std::size_t column) const { return table_.cell(column); }
  /// Not negative.
  double amount(std::size_t column);
  /// A whole number.
  double count(std::size_t column);

  /// `time` in backquotes, or `column 2`.
  std::string title(std::size_t column) const;
  std::string titles(const std::vector<std::size_t>& columns) const;
  runtime::tables::Place place() const { return table_.place(); }
  runtime::tables::Place whole() const { return {table_.file(), table_.sheet()}; }

  [[noreturn]] void refuse_row(const std::string& cause, std::string cure) const;
  [[noreturn]] void refuse(const std::string& cause, std::string cure) const;

 private:
  std::size_t named_by_flag(std::string_view flag, const std::string& name) const;
  bool skips_total();

  const TableHints& hints_;
  runtime::tables::Table table_;
  std::vector<runtime::tables::NumberColumn> numbers_;
  std::vector<bool> taken_;
  std::size_t rows_ = 0;
  /// For each column, of the amounts read so far.
  std::vector<double> sums_;
  std::string skipped_total_;
};

/// Reads a column that tells failures from units that were still working.
class OutcomeColumn {
 public:
  /// Finds it in the table, if there is one.
  explicit OutcomeColumn(PlainTable& table);

  std::optional<std::size_t> column() const { return column_; }
  /// Of the present row. True if there is no such column.
  bool failed();
  /// After the last row, refuses a table whose outcomes could be read in two ways.
  void finish() const;

 private:
  PlainTable& table_;
  std::optional<std::size_t> column_;
  /// It says yes of a unit that has not failed.
  bool marks_censored_ = false;
  /// `F` is short for "failed" and for "false".
  bool has_f_ = false;
  bool has_t_ = false;
  bool has_s_ = false;
  /// Without the column: for each other one, whether it has held nothing but outcomes.
  std::map<std::size_t, bool> suspects_;
};

}  // namespace ftm::driver
