#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

namespace ftm::runtime::tables {

struct Place {
  std::string file;
  /// Empty unless the file is a workbook.
  std::string sheet;
  /// From 1; 0 for the file as a whole.
  std::uint64_t line = 0;

  /// `a.csv:12`, or `b.xlsx, sheet "TSR 008", row 3`.
  std::string text() const;
};

/// A table cannot be read, or not without a guess. `what()` is the cause, without the place.
class TableError : public std::runtime_error {
 public:
  /// `OtherTable` lacks all the required columns. The last three can be cured by an option, which
  /// only the caller knows how to spell.
  enum class Kind {
    Unreadable,
    MissingColumn,
    OtherTable,
    PastLimit,
    DateOrder,
    DecimalMark,
    TimeUnit
  };

  TableError(Kind kind, Place place, const std::string& cause, std::string cure)
      : std::runtime_error(cause), kind(kind), place(std::move(place)), cure(std::move(cure)) {}

  Kind kind;
  Place place;
  std::string cure;
};

}  // namespace ftm::runtime::tables
