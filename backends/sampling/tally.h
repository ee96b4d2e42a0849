#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "backends/sampling/plan.h"
#include "runtime/moments.h"
#include "runtime/quantile_window.h"

namespace ftm::sampling {

/// What some runs showed of a series.
struct SeriesTally {
  /// Passed: for each deadline, the runs that came by it and not by the one before; then the rest.
  std::vector<std::uint64_t> passed;
  /// For each point, except of Passed and Quantile. An infinite lifetime counts as 0 here.
  std::vector<runtime::Moments> moments;
  /// Lifetime: the runs in which the passage never came.
  std::uint64_t endless = 0;
  /// Quantile: the times that were added, and those that were merged.
  std::vector<double> times;
  std::optional<runtime::QuantileWindow> window;
};

/// A summary of consecutive runs.
struct Tally {
  std::uint64_t runs = 0;
  std::vector<SeriesTally> series;
  /// For each of Plan::pairs.
  std::vector<runtime::Comoments> pairs;

  explicit Tally(const Plan& plan);
  /// `later` is straight from a Tallier. The order of merging decides the last digits.
  void merge(const Tally& later);
};

/// One thread's room for a block of runs, which it sums up column by column.
class Tallier {
 public:
  explicit Tallier(const Plan& plan);

  /// The most runs in a block.
  std::size_t capacity() const { return capacity_; }
  /// Where the simulator of a network writes the next block.
  std::span<double> rows(std::size_t network, std::size_t runs) {
    return {rows_[network].data(), runs * plan_.recordings[network].row_size()};
  }
  /// Adds the first `runs` of the block.
  void add(std::size_t runs, Tally& tally);

 private:
  /// One number of each run in the block.
  struct Column {
    const double* first = nullptr;
    std::size_t stride = 0;

    double operator()(std::size_t run) const { return first[run * stride]; }
  };

  Column column(const Series& series, std::size_t place_in_row) const;
  /// Fills `values`, one for each run. Call `discount` first.
  void read(Observable observable, std::span<double> values) const;
  void discount(std::size_t series, std::size_t runs);

  const Plan& plan_;
  std::size_t capacity_;
  /// For each network.
  std::vector<std::vector<double>> rows_;
  /// For each series with a discount, its totals, checkpoint by checkpoint.
  std::vector<std::vector<double>> discounted_;
  std::vector<double> first_;
  std::vector<double> second_;
};

}  // namespace ftm::sampling
