#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "driver/estimates/plain_table.h"

namespace ftm::driver {

/// Reads the columns that date the rows of a table, such as `month`, or `year` and `week`.
class CalendarColumns {
 public:
  /// It looks among the columns that have no use yet.
  explicit CalendarColumns(PlainTable& table);

  /// Call it for each row.
  void read();

  /// After the last row: for each row, a number that grows with its date. It is empty if no column
  /// dates them. Dates whose order is not clear are refused if `needed`, and otherwise ignored.
  std::vector<std::size_t> ranks(bool needed);
  /// The columns that `ranks` went by.
  const std::vector<std::size_t>& used() const { return used_; }

 private:
  struct Candidate {
    std::size_t column = 0;
    /// How many make a year, for a column such as `month`.
    std::optional<int> cycle;
    /// Otherwise it counts only if it holds nothing but dates.
    bool is_named = false;
    std::vector<std::string> cells;
  };

  PlainTable& table_;
  /// From the coarsest to the finest.
  std::vector<Candidate> candidates_;
  std::vector<std::size_t> used_;
};

}  // namespace ftm::driver
