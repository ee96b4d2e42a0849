#pragma once

#include <functional>

// Searches along one parameter of a log-likelihood.
namespace ftm::runtime {

/// A function's value and first two derivatives at a point.
struct Slope {
  double value = 0;
  double first = 0;
  double second = 0;
};

struct SearchRange {
  double low = 0;
  double high = 0;
  /// A distance over which the function changes its look.
  double scale = 1;
};

struct Summit {
  double at = 0;
  double value = 0;
  double second = 0;
  /// The function still rises at the end of the range.
  bool at_limit = false;
};

/// The top of a function with one maximum: Newton's method, kept within a bracket.
Summit climb(const std::function<Slope(double)>& function, double start, SearchRange range);

/// The step of the central differences that stand in for derivatives.
inline constexpr double difference_step = 2e-4;

/// Likewise without derivatives.
Summit climb_by_differences(const std::function<double(double)>& function, double start,
                            SearchRange range);

/// Where a profile has fallen by `drop` from its summit, on the way to `limit`; infinite with the
/// sign of that way if it has not by then. `spread` is a guess of the standard error.
double descend(const std::function<double(double)>& profile, const Summit& top, double drop,
               double spread, double limit);

}  // namespace ftm::runtime
