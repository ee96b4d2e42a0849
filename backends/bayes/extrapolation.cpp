#include "backends/bayes/extrapolation.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <vector>

namespace ftm::bayes {
namespace {

constexpr double safety = 3;

Limit without_powers(std::span<const double> answers, std::initializer_list<int> powers) {
  if (answers.size() < powers.size() + 3) return {0, std::numeric_limits<double>::infinity()};
  std::vector<double> series(answers.begin(), answers.end());
  for (const int power : powers) {
    for (std::size_t i = series.size() - 1; i > 0; --i) {
      series[i] += (series[i] - series[i - 1]) / (std::exp2(power) - 1);
    }
  }
  const auto last = series.rbegin();
  const double change = std::abs(last[0] - last[1]);
  const double earlier = std::abs(last[1] - last[2]);
  // Changes that shrink slowly have many more to follow.
  const double slowness = std::clamp(change / std::max(earlier - change, 1e-300), 1.0, 10.0);
  // The first answer is often too coarse for the rule to hold.
  const double doubt = answers.size() == powers.size() + 3 ? 2 : 1;
  return {last[0], doubt * std::max(safety * change * slowness, earlier)};
}

}  // namespace

Limit extrapolate(std::span<const double> answers) {
  return std::ranges::min({without_powers(answers, {}), without_powers(answers, {2}),
                           without_powers(answers, {1}), without_powers(answers, {1, 2}),
                           without_powers(answers, {2, 4}), without_powers(answers, {1, 2, 3})},
                          {}, &Limit::error);
}

}  // namespace ftm::bayes
