#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/tables/error.h"
#include "runtime/tables/row.h"

// One streaming reader for CSV, TSV and .xlsx, as people save them. All of it throws TableError.
namespace ftm::runtime::tables {

class Delimited;
class Workbook;

/// How to tell the header from a title above it. Names are compared by `column_key`.
struct Wanted {
  /// The header has all of these.
  std::vector<std::string> required;
  /// If none is required: it has one of these, or else the shape of the rows decides. A table that
  /// starts with numbers then has no header, and its columns have empty names.
  std::vector<std::string> likely;
};

/// A text file, or one sheet of a workbook.
class Table {
 public:
  /// Follows a pipe such as standard input: `next` returns as soon as a line is complete, and a
  /// cell cannot span lines. It cannot look ahead. Waits for the header.
  static Table follow(int descriptor, std::string name, const Wanted& wanted);

  const std::vector<std::string>& header() const { return header_; }
  /// Throws if two columns have the name.
  std::optional<std::size_t> find(std::string_view name) const;
  /// Throws if there is none.
  std::size_t column(std::string_view name) const;

  /// Moves to the next row, past empty ones and repeats of the header. False at the end.
  bool next();
  /// UTF-8, without quotes and spaces around it. Valid until `next`.
  [[gnu::always_inline]] std::string_view cell(std::size_t column) const {
    return row_.cell(column);
  }
  /// Why this row's cells cannot be trusted, such as an unclosed quote. Check it for each row.
  std::string_view flaw() const { return row_.flaw; }
  Place place() const { return {place_.file, place_.sheet, row_.line}; }

  const std::string& file() const { return place_.file; }
  const std::string& sheet() const { return place_.sheet; }
  /// 0 for a sheet, and for a file of one column.
  char separator() const { return separator_; }
  std::uint64_t empty_rows() const { return empty_rows_; }
  std::uint64_t repeated_headers() const { return repeated_headers_; }
  bool guessed_encoding() const { return source_ && source_->guessed_encoding(); }

  /// A second reader from the first row, to settle what one cell leaves open. Nothing for a pipe.
  std::optional<Table> from_the_start() const;

 private:
  friend class TableFile;
  Table() = default;

  void start_text(std::unique_ptr<Delimited> text, const Wanted& wanted);
  void start_sheet(const Workbook& workbook, std::size_t sheet, const Wanted& wanted);
  bool repeats_header() const;

  Place place_;
  std::unique_ptr<RowSource> source_;
  std::function<Table()> reopen_;
  std::vector<std::string> header_;
  Row row_;
  char separator_ = 0;
  std::uint64_t empty_rows_ = 0;
  std::uint64_t repeated_headers_ = 0;
};

/// A file of tables. Its content tells its format, whatever its name.
class TableFile {
 public:
  explicit TableFile(std::string path);

  /// A text file has one, with an empty name.
  const std::vector<std::string>& sheets() const { return sheets_; }

  /// One with nothing in it has no columns and no rows.
  Table open(std::size_t sheet, const Wanted& wanted) const;

 private:
  std::string path_;
  std::vector<std::string> sheets_;
  std::shared_ptr<const Workbook> workbook_;
};

/// A text file, or the only sheet of a workbook that has anything in it.
Table open_table(const std::string& path, const Wanted& wanted = {});

}  // namespace ftm::runtime::tables
