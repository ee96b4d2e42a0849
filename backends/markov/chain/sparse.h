#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace ftm::markov {

/// A number at a place in a sparse vector.
struct Term {
  std::uint32_t index = 0;
  double value = 0;
};
using Terms = std::vector<Term>;

/// Sorts by index, adds up the terms of one index, and drops those that are 0.
void combine(Terms& terms);

/// A matrix that is built row by row. A model has few distinct rates, so entries share values.
class Sparse {
 public:
  struct Entry {
    std::uint32_t column = 0;
    /// Indexes values().
    std::uint32_t code = 0;
  };

  void add_row(std::span<const Term> terms);
  /// Row `order[i]` becomes row i. If there are `columns`, column j becomes `columns[j]`.
  void reorder(std::span<const std::uint32_t> order, std::span<const std::uint32_t> columns);

  std::size_t rows() const { return rows_; }
  std::size_t size() const { return entries_.size(); }
  std::size_t bytes() const;

  std::span<const Entry> row(std::size_t index) const {
    if (entries_.empty()) return {};
    return {entries_.data() + starts_[index], entries_.data() + starts_[index + 1]};
  }
  double value(Entry entry) const { return values_[entry.code]; }
  std::span<const double> values() const { return values_; }

  double row_sum(std::size_t index) const;
  /// The product of one row with a dense vector.
  double row_times(std::size_t index, std::span<const double> vector) const;
  /// A dense copy of one column.
  std::vector<double> column(std::size_t index) const;
  /// The greatest entry of each column.
  std::vector<double> column_maxima(std::size_t columns) const;

  /// Adds `vector` times this matrix to `sum`.
  template <class Number>
  void spread(const Number* vector, Number* sum) const {
    if (entries_.empty()) return;
    for (std::size_t i = 0; i < rows_; ++i) {
      if (vector[i] == 0) continue;
      for (const Entry entry : row(i)) sum[entry.column] += vector[i] * value(entry);
    }
  }

 private:
  std::uint32_t code_of(double value);

  std::size_t rows_ = 0;
  /// Empty for as long as there is no entry.
  std::vector<std::uint32_t> starts_;
  std::vector<Entry> entries_;
  std::vector<double> values_;
  /// Open addressing; each slot holds a code plus 1, or 0.
  std::vector<std::uint32_t> slots_;
};

}  // namespace ftm::markov
