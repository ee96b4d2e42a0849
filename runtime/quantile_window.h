#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "runtime/intervals.h"

namespace ftm::runtime {

/// Exact order statistics near one quantile of a stream of independent times, maybe infinite.
/// It keeps only those within eight standard errors of the quantile, and counts the others:
/// at most about 16 * sqrt(n) of n times.
class QuantileWindow {
 public:
  explicit QuantileWindow(double p) : p_(p) {}

  void add(double time) {
    ++count_;
    if (time < low_) {
      ++below_;
    } else if (time == low_) {
      ++at_low_;
    } else if (time == high_) {
      ++at_high_;
    } else if (time < high_) {
      inside_.push_back(time);
      if (inside_.size() >= capacity_) narrow();
    }
  }

  /// Must come between adding and reading.
  void sort();
  /// The least time by which the share `p` of the sample has ended.
  double quantile() const;
  /// Between order statistics, so that it holds for any law.
  Interval interval(double tail) const;
  std::size_t times_kept() const { return inside_.size(); }

 private:
  static constexpr double endless = std::numeric_limits<double>::infinity();

  /// Bounds on the time of this rank, from 1. They are equal unless it lies outside the window.
  Interval ranked(std::uint64_t rank) const;
  void narrow();

  double p_;
  double low_ = 0;
  double high_ = endless;
  std::uint64_t count_ = 0;
  std::uint64_t below_ = 0;
  std::uint64_t at_low_ = 0;
  std::uint64_t at_high_ = 0;
  /// Strictly between the ends, so that ties at an end take no room.
  std::vector<double> inside_;
  std::size_t capacity_ = 2048;
};

}  // namespace ftm::runtime
