#pragma once

#include <cstdint>
#include <limits>
#include <span>

namespace ftm::runtime {

/// A summary of a sample of finite numbers. If they are all equal, the mean is exact.
struct Moments {
  double count = 0;
  double mean = 0;
  /// Sums of powers of the deviations from the mean.
  double squares = 0;
  double cubes = 0;
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  static Moments of(std::span<const double> sample);
  /// Of a sample of zeros and ones.
  static Moments of_trials(std::uint64_t hits, std::uint64_t trials);
  void merge(const Moments& other);
};

/// A summary of a sample of pairs.
struct Comoments {
  double count = 0;
  double first_mean = 0;
  double second_mean = 0;
  /// The sum of the products of the deviations from the means.
  double products = 0;

  static Comoments of(std::span<const double> first, std::span<const double> second);
  void merge(const Comoments& other);
};

}  // namespace ftm::runtime
