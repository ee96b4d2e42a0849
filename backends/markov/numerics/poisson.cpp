#include "backends/markov/numerics/poisson.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "backends/markov/numerics/estimate.h"

namespace ftm::markov {

std::size_t poisson_terms(double mean, double cut) {
  // Stirling's formula bounds the first term left out, and a geometric series the rest.
  const auto is_enough = [mean, limit = std::log(cut)](double k) {
    const double first = k - mean + k * std::log(mean / k) - std::log(2 * std::numbers::pi * k) / 2;
    return first - std::log1p(-mean / (k + 1)) <= limit;
  };
  double low = std::floor(mean) + 1;
  double high = low + 1;
  for (double step = 8; !is_enough(high); step *= 2) high += step;
  while (high - low > 1) {
    const double middle = std::floor((low + high) / 2);
    (is_enough(middle) ? high : low) = middle;
  }
  return static_cast<std::size_t>(high);
}

Poisson::Poisson(double mean, std::size_t terms) : exactly(terms), more_than(terms) {
  // Outward from the mode, so that nothing overflows; the sum gives the scale.
  const auto mode = static_cast<std::size_t>(mean);
  exactly[mode] = 1;
  for (std::size_t k = mode; k > 0 && exactly[k] > negligible; --k) {
    exactly[k - 1] = exactly[k] * (static_cast<double>(k) / mean);
  }
  for (std::size_t k = mode + 1; k < terms && exactly[k - 1] > negligible; ++k) {
    exactly[k] = exactly[k - 1] * (mean / static_cast<double>(k));
  }
  const auto count = static_cast<double>(terms);
  const double rest = exactly.back() * (mean / count) / (1 - mean / (count + 1));
  const double scale = 1 / std::accumulate(exactly.begin(), exactly.end(), rest);
  double beyond = rest * scale;
  tail = mean == 0 ? 0 : 2 * beyond + negligible;
  for (std::size_t k = terms; k-- > 0;) {
    more_than[k] = beyond;
    exactly[k] *= scale;
    beyond += exactly[k];
  }
}

}  // namespace ftm::markov
