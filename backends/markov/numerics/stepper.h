#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

/// One step of the uniformised chain, laid out for speed: rows of like length run side by side,
/// and an entry takes 4 bytes where its column and the code of its value fit.
class Stepper {
 public:
  enum class Direction {
    /// Moves a distribution ahead, and also gives the rate at which it feeds each gauge.
    Forward,
    /// Gives for each state the expected value of a function after the step.
    Backward,
  };

  Stepper(const Chain& chain, Direction direction, Meter& meter);

  /// Steps an hour.
  double rate() const { return rate_; }
  /// The length of the vectors: the states, and going forward then the gauges.
  std::size_t size() const { return size_; }
  std::size_t bytes() const;
  /// The work of one step.
  double cost() const;
  /// A bound on the relative error that one step adds to each element of a positive vector.
  double rounding() const;

  /// Sets `next` to `vector` after a step, and adds `weight` times `vector` to any `sum`. Of
  /// `vector` and `sum` only the states count.
  void step(const double* vector, double* next, double weight = 0, double* sum = nullptr) const;

 private:
  static constexpr std::size_t lanes = 4;
  static constexpr std::uint32_t longest_lane = 48;

  /// Rows whose entries alternate. Spare lanes repeat no row: they come last, and are not counted.
  struct Slice {
    std::uint32_t rows[lanes] = {};
    double stays[lanes] = {};
    std::uint32_t start = 0;
    std::uint16_t length = 0;
    std::uint16_t count = 0;
  };
  struct LongRow {
    std::uint32_t row = 0;
    std::uint32_t start = 0;
    std::uint32_t length = 0;
    double stay = 0;
  };
  struct Operands {
    const double* vector;
    double* next;
    double weight;
    double* sum;
  };

  std::vector<std::uint32_t> arrange(const Chain& chain, const std::vector<std::uint32_t>& lengths);
  template <class Word>
  void run_slices(const Word* words, std::span<const Slice> slices, Operands operands) const;
  template <class Word>
  void run_long_row(const Word* words, const LongRow& row, Operands operands) const;

  Meter& meter_;
  std::size_t states_;
  std::size_t size_;
  double rate_;
  std::size_t entries_ = 0;
  std::uint32_t longest_ = 0;
  std::vector<Slice> slices_;
  std::vector<LongRow> long_rows_;
  /// An entry has its column in the low bits and its code above. One of the two lists is empty.
  int column_bits_ = 0;
  std::vector<std::uint32_t> narrow_;
  std::vector<std::uint64_t> wide_;
  std::vector<double> values_;
};

}  // namespace ftm::markov
