#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "runtime/tables/table.h"

namespace ftm::runtime::tables {

enum class DecimalMark { Unknown, Point, Comma };

/// `1234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `1,2E+3`. Nothing unless it is a finite number with
/// this mark. With `Unknown`, nothing for `1,234` and `1.234` too.
std::optional<double> parse_number(std::string_view text, DecimalMark mark);

/// Reads the numbers of one column of a table, which must stay where it is.
class NumberColumn {
 public:
  NumberColumn(const Table& table, std::size_t column, DecimalMark mark = DecimalMark::Unknown)
      : table_(&table), column_(column), mark_(mark) {}

  /// Of the present row; nothing if the cell is not a number. `1,234` is settled by the rest of
  /// the table, or else throws TableError.
  std::optional<double> read() { return read(table_->cell(column_)); }
  /// For a part of the cell, such as the number before a unit.
  std::optional<double> read(std::string_view text);

 private:
  DecimalMark settle(std::string_view text) const;

  const Table* table_;
  std::size_t column_;
  DecimalMark mark_;
  /// The mark of the last number that left no doubt.
  DecimalMark seen_ = DecimalMark::Unknown;
};

}  // namespace ftm::runtime::tables
