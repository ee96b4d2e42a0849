#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/meter.h"
#include "backends/markov/numerics/bands.h"

namespace ftm::markov {

/// One step of the uniformised chain, laid out for vector instructions.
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
  double cost() const { return cost_; }
  /// A bound on the relative error that one step adds to each element of a positive vector.
  double rounding() const;

  /// Sets `next` to `vector` after a step, and adds `weight` times `vector` to any `sum`. Of
  /// `vector` and `sum` only the states count.
  void step(const double* vector, double* next, double weight = 0, double* sum = nullptr) const;

 private:
  /// A row that does not fit the bands: a very long one, a gauge, or one at the edge.
  struct LooseRow {
    std::uint32_t row = 0;
    /// One of the two is empty.
    std::vector<Sparse::Entry> entries;
    Patterned dense;
  };

  void lay_out(const Chain& chain, Direction direction);
  void make_dense_if_it_pays(LooseRow& row) const;
  std::size_t block_tasks() const;
  void run_blocks(std::size_t task, const Bands::Operands& operands) const;
  double product(const LooseRow& row, const double* vector) const;

  Meter& meter_;
  std::size_t states_;
  std::size_t size_;
  double rate_;
  double cost_ = 0;
  std::size_t longest_ = 0;
  /// For each code: first the chances of the moves, then the earnings.
  std::vector<double> values_;
  /// For each state, the chance that a step leaves it as it is.
  Patterned stays_;
  Bands bands_;
  /// The dense ones first.
  std::vector<LooseRow> loose_rows_;
  std::size_t dense_rows_ = 0;
  mutable std::vector<double> loose_products_;
  /// For each dense row, a part from each task.
  mutable std::vector<double> dense_products_;
};

}  // namespace ftm::markov
