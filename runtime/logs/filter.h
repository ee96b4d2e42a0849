#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/logs/labels.h"
#include "runtime/logs/ledger.h"
#include "runtime/logs/source.h"

namespace ftm::runtime::logs {

/// A column of one table, or the name of its sheet or file.
class Cell {
 public:
  Cell(const tables::Table& table, const Column& column);

  [[gnu::always_inline]] std::string_view text() const {
    return index_ ? table_->cell(*index_) : name_;
  }
  std::optional<std::size_t> index() const { return index_; }

 private:
  const tables::Table* table_;
  std::optional<std::size_t> index_;
  std::string name_;
};

/// A cell that is not empty, and cannot be ordered against a number or date.
class UnfitCell : public tables::TableError {
 public:
  using TableError::TableError;
};

/// A condition on the present row of one table. Throws UnfitCell.
class Filter {
 public:
  Filter(const Condition& condition, const tables::Table& table, const tables::TimeOptions& times);

  bool always_holds() const { return always_; }
  bool holds() { return always_ || evaluate(); }

  /// Tells of the first cell that missed a text only by signs, as `done.` misses `done`.
  std::optional<Doubt> near_miss() const;

 private:
  bool evaluate();
  bool test(std::string_view text);
  bool is_beyond(std::string_view text);

  const Condition* condition_;
  const tables::Table* table_;
  bool always_;
  std::vector<Filter> operands_;
  std::optional<Cell> cell_;
  std::string key_;
  std::optional<Doubt> near_miss_;
  double bound_ = 0;
  /// The instants that are equal to a date.
  std::optional<Period> day_;
  std::optional<tables::NumberColumn> numbers_;
  std::optional<tables::TimeColumn> times_;
  /// The verdicts on the last few texts, since a filtered column seldom has many.
  struct Verdict {
    Fingerprint print;
    bool known = false;
    bool holds = false;
  };
  std::vector<Verdict> verdicts_;
};

}  // namespace ftm::runtime::logs
