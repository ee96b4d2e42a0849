#include "runtime/estimators/search.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ftm::runtime {
namespace {

/// Enough to double a step across any range and then halve it to nothing.
constexpr int most_search_steps = 300;

}  // namespace

Summit climb(const std::function<Slope(double)>& function, double start, SearchRange range) {
  constexpr double unknown = std::numeric_limits<double>::infinity();
  double below = -unknown;
  double above = unknown;
  double stride = range.scale;
  double last_newton = unknown;
  double x = std::clamp(start, range.low, range.high);
  Slope here;
  for (int i = 0; i < most_search_steps; ++i) {
    here = function(x);
    const bool rises = here.first > 0;
    if (x == (rises ? range.high : range.low)) return {x, here.value, here.second, true};
    (rises ? below : above) = x;
    const double newton = here.second < 0 ? -here.first / here.second : unknown;
    if (std::abs(newton) < 1e-5 * range.scale) {
      return {x + newton, here.value + here.first * newton / 2, here.second};
    }
    if (above - below < 1e-10 * range.scale) break;
    // On the flank of an exponential, Newton's steps stay equal and small.
    const bool converges = std::abs(newton) < 0.6 * last_newton;
    last_newton = std::abs(newton);
    if (above - below < unknown) {
      x = converges && below < x + newton && x + newton < above ? x + newton : (below + above) / 2;
    } else if (converges && std::abs(newton) < stride) {
      x += newton;
    } else {
      x += rises ? stride : -stride;
      stride *= 2;
    }
    x = std::clamp(x, range.low, range.high);
  }
  return {x, here.value, here.second};
}

Summit climb_by_differences(const std::function<double(double)>& function, double start,
                            SearchRange range) {
  const auto slope_at = [&](double x) {
    constexpr double h = difference_step;
    const double middle = function(x);
    const double left = function(x - h);
    const double right = function(x + h);
    return Slope{middle, (right - left) / (2 * h), (right - 2 * middle + left) / (h * h)};
  };
  return climb(slope_at, start, range);
}

double descend(const std::function<double(double)>& profile, const Summit& top, double drop,
               double spread, double limit) {
  // The root of the fall is nearly linear in the distance, so that secants find it in a few steps.
  const double target = std::sqrt(2 * drop);
  const double way = limit > top.at ? 1 : -1;
  const double reach = std::abs(limit - top.at);
  double inside = 0;
  double outside = std::numeric_limits<double>::infinity();
  double previous = 0;
  double previous_miss = -target;
  double distance = std::min({target * spread, 2.0, reach});
  for (int i = 0; i < most_search_steps; ++i) {
    const double fall = top.value - profile(top.at + way * distance);
    const double miss = std::sqrt(2 * std::max(fall, 0.0)) - target;
    if (std::abs(miss) < 1e-7) break;
    if (miss < 0 && distance == reach) return way * std::numeric_limits<double>::infinity();
    (miss < 0 ? inside : outside) = distance;
    if (outside - inside < 1e-10 * distance) break;
    double next = distance - miss * (distance - previous) / (miss - previous_miss);
    const bool stalls = i > 0 && std::abs(miss) > 0.6 * std::abs(previous_miss);
    if (stalls || !(inside < next && next < std::min(outside, 4 * distance))) {
      next = std::isinf(outside) ? 4 * distance : (inside + outside) / 2;
    }
    previous = distance;
    previous_miss = miss;
    distance = std::min(next, reach);
  }
  return top.at + way * distance;
}

}  // namespace ftm::runtime
