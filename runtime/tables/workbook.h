#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "runtime/tables/row.h"

namespace ftm::runtime::tables {

/// An .xlsx file. A cell that is shown as a date comes out as `2021-03-04 17:05:00`.
class Workbook : public std::enable_shared_from_this<Workbook> {
 public:
  enum class Shown : std::uint8_t { Number, Date, Clock };

  explicit Workbook(std::string path);

  /// At least one, and none is empty.
  const std::vector<std::string>& sheet_names() const { return names_; }
  std::unique_ptr<RowSource> rows(std::size_t sheet) const;

 private:
  friend class SheetRows;

  std::string path_;
  std::vector<std::string> names_;
  std::vector<std::string> parts_;
  /// The texts that cells refer to by number, as the cells of one row.
  RowBuffer texts_;
  /// For each style of cell.
  std::vector<Shown> styles_;
  bool counts_from_1904_ = false;
};

}  // namespace ftm::runtime::tables
