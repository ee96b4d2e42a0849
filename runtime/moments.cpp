#include "runtime/moments.h"

#include <algorithm>

namespace ftm::runtime {

// Deviations are taken from the first value, which takes one pass and loses at most as many digits
// as the sample's length has. Merging follows Pébay's formulas.

Moments Moments::of(std::span<const double> sample) {
  if (sample.empty()) return {};
  const double origin = sample.front();
  double sum = 0;
  double squares = 0;
  double cubes = 0;
  double min = origin;
  double max = origin;
  for (const double value : sample) {
    const double deviation = value - origin;
    sum += deviation;
    squares += deviation * deviation;
    cubes += deviation * deviation * deviation;
    min = std::min(min, value);
    max = std::max(max, value);
  }
  const auto count = static_cast<double>(sample.size());
  const double shift = sum / count;
  return {.count = count,
          .mean = origin + shift,
          .squares = std::max(squares - sum * shift, 0.0),
          .cubes = cubes - 3 * shift * squares + 2 * sum * shift * shift,
          .min = min,
          .max = max};
}

Moments Moments::of_trials(std::uint64_t hits, std::uint64_t trials) {
  const auto count = static_cast<double>(trials);
  const double mean = static_cast<double>(hits) / count;
  const double squares = mean * static_cast<double>(trials - hits);
  return {.count = count,
          .mean = mean,
          .squares = squares,
          .cubes = squares * (1 - 2 * mean),
          .min = hits == trials ? 1.0 : 0.0,
          .max = hits == 0 ? 0.0 : 1.0};
}

void Moments::merge(const Moments& other) {
  if (other.count == 0) return;
  const double total = count + other.count;
  const double own_share = count / total;
  const double share = other.count / total;
  const double gap = other.mean - mean;
  cubes += other.cubes + count * share * (own_share - share) * gap * gap * gap +
           3 * gap * (own_share * other.squares - share * squares);
  squares += other.squares + count * share * gap * gap;
  mean += gap * share;
  count = total;
  min = std::min(min, other.min);
  max = std::max(max, other.max);
}

Comoments Comoments::of(std::span<const double> first, std::span<const double> second) {
  if (first.empty()) return {};
  double first_sum = 0;
  double second_sum = 0;
  double products = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    first_sum += first[i] - first[0];
    second_sum += second[i] - second[0];
    products += (first[i] - first[0]) * (second[i] - second[0]);
  }
  const auto count = static_cast<double>(first.size());
  return {count, first[0] + first_sum / count, second[0] + second_sum / count,
          products - first_sum * second_sum / count};
}

void Comoments::merge(const Comoments& other) {
  if (other.count == 0) return;
  const double share = other.count / (count + other.count);
  const double first_gap = other.first_mean - first_mean;
  const double second_gap = other.second_mean - second_mean;
  products += other.products + count * share * first_gap * second_gap;
  first_mean += first_gap * share;
  second_mean += second_gap * share;
  count += other.count;
}

}  // namespace ftm::runtime
