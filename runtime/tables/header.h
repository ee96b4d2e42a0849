#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "runtime/tables/delimited.h"
#include "runtime/tables/table.h"

// Finds the header of a table below any title, and the separator of a text file.
namespace ftm::runtime::tables {

struct Header {
  /// None if the table has no rows at all.
  std::vector<std::string> names;
  char separator = 0;
  /// The rows before the first of data, empty ones included.
  std::size_t rows = 0;
};

/// Leaves the text at its first row of data.
Header find_header(Delimited& text, const Wanted& wanted, const Place& place);

/// Leaves the rows anywhere.
Header find_sheet_header(RowSource& rows, const Wanted& wanted, const Place& place);

TableError missing_column(const std::string& name, const std::vector<std::string>& header,
                          Place place);

}  // namespace ftm::runtime::tables
