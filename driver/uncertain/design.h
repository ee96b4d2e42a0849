#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "backends/common/formula.h"

namespace ftm::driver {

/// Independent scramblings of Sobol's points. Each is evenly spread and unbiased, so their spread
/// gives an interval.
class Design {
 public:
  static constexpr std::size_t replicates = 16;

  Design(std::size_t dimensions, std::uint64_t seed) : dimensions_(dimensions), seed_(seed) {}

  /// Makes the first `count` points of each replicate available.
  void extend(std::size_t count);
  /// In the open unit cube.
  std::vector<double> point(std::size_t replicate, std::size_t index) const;

 private:
  std::size_t dimensions_;
  std::uint64_t seed_;
  /// Point by point, for the dimensions that have direction numbers. The rest are plain draws.
  std::vector<std::uint32_t> plain_;
};

/// Half the width of a 95% interval for the mean of one number from each replicate.
double half_width_of(std::span<const double> replicates);

std::uint64_t mixed_bits(std::uint64_t word);

}  // namespace ftm::driver
