#pragma once

#include <span>
#include <vector>

#include "backends/bayes/grid.h"

// Dynamic discretisation, after Kozlov and Koller, as Appoh et al. (IEEE Access, 2020) use it.
namespace ftm::bayes {

/// A bound on the relative entropy between a density and its mean over an interval.
double entropy_error(double least, double mean, double most, double width);

/// That bound for each cell; 0 for atoms and past the horizon. The density's extremes are taken
/// from the lines to the neighbouring intervals, and it is scaled to a total of 1.
std::vector<double> entropy_errors(const Grid& grid, const Cells& cells,
                                   std::span<const double> marginal);

/// The two stopping rules, on the total error of one node, round by round.
class StoppingRules {
 public:
  /// Low entropy error: the total is below this.
  static constexpr double low_error = 4e-3;
  /// Stable entropy error: three rounds running have changed the total by less than this share.
  static constexpr double stable_share = 0.03;
  static constexpr int most_rounds = 50;

  /// Whether the node is done, after a round that left this total.
  bool stops_at(double total);

 private:
  double last_ = 0;
  int stable_rounds_ = 0;
};

}  // namespace ftm::bayes
