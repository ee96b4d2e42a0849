#include "backends/bayes/entropy.h"

#include <algorithm>
#include <cmath>

namespace ftm::bayes {

double entropy_error(double least, double mean, double most, double width) {
  if (!(least < most) || mean <= 0) return 0;
  const auto term = [&](double density) {
    return density > 0 ? density * std::log(density / mean) : 0;
  };
  return ((most - mean) * term(least) + (mean - least) * term(most)) / (most - least) * width;
}

std::vector<double> entropy_errors(const Grid& grid, const Cells& cells,
                                   std::span<const double> marginal) {
  std::vector<std::size_t> intervals;
  double total = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[i].is_atom() || cells[i].to == ir::forever) continue;
    intervals.push_back(i);
    total += marginal[i];
  }
  std::vector<double> errors(cells.size());
  if (total == 0) return errors;
  const auto width = [&](std::size_t i) { return cells[i].to - cells[i].from; };
  const auto density = [&](std::size_t i) { return marginal[i] / total / width(i); };
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    const std::size_t i = intervals[k];
    // The step to the edge, which is taken to be as large on the other side. So a peak, for which
    // the paper's estimate would be 0, is split too.
    double step = 0;
    const auto look_at = [&](std::size_t other, double edge) {
      if (std::ranges::binary_search(grid.kinks, edge)) return;
      // Beside an empty interval, however wide, the density falls to nothing at the edge.
      const bool is_empty = density(other) < 0.01 * density(i);
      const double share = is_empty ? 1 : width(i) / (width(i) + width(other));
      step = std::max(step, std::abs(density(other) - density(i)) * share);
    };
    if (k > 0) look_at(intervals[k - 1], cells[i].from);
    if (k + 1 < intervals.size()) look_at(intervals[k + 1], cells[i].to);
    errors[i] =
        entropy_error(std::max(density(i) - step, 0.0), density(i), density(i) + step, width(i));
  }
  return errors;
}

bool StoppingRules::stops_at(double total) {
  // A peak that no interval has resolved yet keeps its large error however often it is halved.
  const bool is_stable = std::abs(last_ - total) <= stable_share * total && total < 0.1;
  stable_rounds_ = is_stable ? stable_rounds_ + 1 : 0;
  last_ = total;
  return total < low_error || stable_rounds_ >= 3;
}

}  // namespace ftm::bayes
