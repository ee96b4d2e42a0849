#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "backends/markov/chain/sparse.h"

namespace ftm::markov {

/// A dense vector in blocks of eight, of which equal ones are kept once. A step is as fast as
/// memory can feed it, and the rates of a model repeat.
struct Patterned {
  /// Blocks are summed in runs of so many.
  static constexpr std::size_t run = 32;

  Patterned() = default;
  /// Zeros fill the last block.
  explicit Patterned(std::span<const double> numbers);

  double operator[](std::size_t index) const;
  std::size_t bytes() const;
  /// The product of a part that starts at a run with that part of `vector`. Its rounding error
  /// does not grow with the length.
  double dot(std::size_t start, std::size_t length, const double* vector) const;

  /// For each block, the number of its pattern.
  std::vector<std::uint32_t> blocks;
  std::vector<double> patterns;
  /// For each run, whether it has more than zeros.
  std::vector<bool> is_used;
};

/// A sparse matrix in blocks of eight rows. In states that are in order of their variables,
/// neighbours mostly move alike, to neighbours; such a short piece of a diagonal with one value is
/// a band, and takes one multiplication of vectors.
class Bands {
 public:
  static constexpr std::uint32_t lanes = 8;
  static constexpr std::size_t most_codes = std::size_t{1} << (32 - lanes);

  /// Whether the entry's band lies within a matrix of this many states.
  static bool fits(std::uint32_t row, std::uint32_t column, std::size_t states) {
    return row < states / lanes * lanes && column >= row % lanes &&
           column - row % lanes + lanes <= states;
  }
  /// An entry as add_block() takes it.
  static Sparse::Entry entry(std::uint32_t row, std::uint32_t column, std::uint32_t code) {
    return {column - row % lanes, code << lanes | 1U << (row % lanes)};
  }

  /// For the worst case. Memory that is never written to costs nothing, and a copy would.
  void reserve(std::size_t entries);
  /// Entries of one band are merged if few others come between them.
  void add_block(std::span<const Sparse::Entry> entries);

  std::size_t blocks() const { return starts_.size() - 1; }
  std::size_t size() const { return bands_.size(); }
  std::size_t bytes() const;

  struct Operands {
    const double* values;
    const Patterned* diagonal;
    const double* vector;
    double* next;
    /// If there is a sum, `weight` times the vector is added to it.
    double weight;
    double* sum;
  };
  /// For the rows of these blocks.
  void multiply(std::size_t first, std::size_t end, const Operands& operands) const;

 private:
  std::vector<std::uint32_t> starts_{0};
  /// The column in the first lane, and the code above a bit for each lane that is in use.
  std::vector<Sparse::Entry> bands_;
};

}  // namespace ftm::markov
