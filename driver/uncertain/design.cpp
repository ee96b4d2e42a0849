#include "driver/uncertain/design.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <boost/random/sobol.hpp>

namespace ftm::driver {
namespace {

constexpr std::size_t tabled_dimensions = boost::random::default_sobol_table::max_dimension;

/// Owen's scrambling: each digit is flipped or not by a draw that the digits before it select.
std::uint32_t owen_scrambled(std::uint32_t digits, std::uint64_t key) {
  std::uint32_t flips = 0;
  for (int place = 0; place < 32; ++place) {
    const std::uint64_t before = (std::uint64_t{1} << 32 | digits) >> (32 - place);
    flips = flips << 1 | static_cast<std::uint32_t>(mixed_bits(key + before) >> 63);
  }
  return digits ^ flips;
}

}  // namespace

std::uint64_t mixed_bits(std::uint64_t word) {
  word *= 0x9e3779b97f4a7c15;
  word = (word ^ (word >> 32)) * 0xd6e8feb86659fd93;
  word = (word ^ (word >> 32)) * 0xd6e8feb86659fd93;
  return word ^ (word >> 32);
}

void Design::extend(std::size_t count) {
  const std::size_t tabled = std::min(dimensions_, tabled_dimensions);
  if (tabled == 0) return;
  // The generator leaves out the first point, which is 0.
  boost::random::sobol_engine<std::uint32_t, 32> generator(tabled);
  plain_.assign(count * tabled, 0);
  for (std::size_t i = tabled; i < plain_.size(); ++i) plain_[i] = generator();
}

std::vector<double> Design::point(std::size_t replicate, std::size_t index) const {
  const std::size_t tabled = std::min(dimensions_, tabled_dimensions);
  std::vector<double> point(dimensions_);
  for (std::size_t axis = 0; axis < dimensions_; ++axis) {
    const std::uint64_t key = mixed_bits(mixed_bits(mixed_bits(seed_) + replicate) + axis);
    const std::uint64_t digits = axis < tabled ? owen_scrambled(plain_[index * tabled + axis], key)
                                               : mixed_bits(key + index) >> 32;
    point[axis] = (static_cast<double>(digits) + 0.5) * 0x1p-32;
  }
  return point;
}

double half_width_of(std::span<const double> replicates) {
  const auto count = static_cast<double>(replicates.size());
  const double mean = std::accumulate(replicates.begin(), replicates.end(), 0.0) / count;
  double squares = 0;
  double cubes = 0;
  for (const double value : replicates) {
    squares += std::pow(value - mean, 2);
    cubes += std::pow(value - mean, 3);
  }
  if (!(squares > 0)) return 0;
  // Student's quantile, widened as the first Cornish-Fisher term asks: the tails of priors skew
  // the replicates, and few of them show less skewness than there is.
  constexpr double student = 2.1315;
  const double skewness = std::abs(cubes / count) / std::pow(squares / count, 1.5);
  const double widening = (0.5 + skewness) * (2 * student * student + 1) / (6 * std::sqrt(count));
  return (student + (std::isfinite(widening) ? widening : 0)) *
         std::sqrt(squares / (count - 1) / count);
}

}  // namespace ftm::driver
