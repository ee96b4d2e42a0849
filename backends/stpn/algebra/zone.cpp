#include "backends/stpn/algebra/zone.h"

#include <numeric>

namespace ftm::stpn {
namespace {

bool is_in(unsigned set, std::size_t point) { return (set >> point & 1) != 0; }

/// How far these points can move on together.
Ticks room_to_move(const Zone& zone, const std::vector<Ticks>& times, unsigned set) {
  Ticks room = endless;
  for (std::size_t i = 0; i < times.size(); ++i) {
    for (std::size_t j = 0; is_in(set, i) && j < times.size(); ++j) {
      if (!is_in(set, j)) room = std::min(room, zone.most(i, j) - (times[i] - times[j]));
    }
  }
  return room;
}

}  // namespace

bool Zone::keep_at_most(std::size_t later, std::size_t earlier, Ticks bound) {
  if (later == earlier) return bound >= 0;
  if (bound >= most(later, earlier)) return true;
  if (bound <= least(later, earlier)) return false;
  for (std::size_t i = 0; i < points_; ++i) {
    for (std::size_t j = 0; j < points_; ++j) {
      bounds_[i * points_ + j] = std::min(most(i, j), most(i, later) + bound + most(earlier, j));
    }
  }
  return true;
}

Zone Zone::of_points(const std::vector<std::size_t>& kept) const {
  Zone zone;
  zone.points_ = kept.size();
  zone.bounds_.resize(kept.size() * kept.size());
  auto bound = zone.bounds_.begin();
  for (const std::size_t i : kept) {
    for (const std::size_t j : kept) *bound++ = most(i, j);
  }
  return zone;
}

Zone Zone::extended(Ticks longest) const {
  std::vector<std::size_t> kept(points_ + 1, last());
  std::iota(kept.begin(), kept.end() - 1, 0);
  Zone zone = of_points(kept);
  for (std::size_t j = 0; j < points_; ++j) zone.bounds_[points_ * zone.points_ + j] += longest;
  return zone;
}

Zone Zone::without(std::size_t point) const {
  std::vector<std::size_t> kept(points_ - 1);
  for (std::size_t i = 0; i < kept.size(); ++i) kept[i] = i < point ? i : i + 1;
  return of_points(kept);
}

Zone Zone::postponed(std::size_t point, Ticks delay) const {
  std::vector<std::size_t> order(points_, point);
  for (std::size_t i = 0; i < last(); ++i) order[i] = i < point ? i : i + 1;
  Zone zone = of_points(order);
  for (std::size_t i = 0; i < last(); ++i) {
    zone.bounds_[last() * points_ + i] += delay;
    zone.bounds_[i * points_ + last()] -= delay;
  }
  return zone;
}

// Steepest ascent. In a zone, a point from which no set of coordinates can gain by moving together
// is the highest.
Real Zone::highest_exponent(std::span<const Real> decays) const {
  std::vector<Ticks> times(points_);
  std::vector<Real> slopes(points_);
  for (std::size_t i = 0; i < points_; ++i) times[i] = least(i, 0);
  Real over_box = 0;
  Real steepest = 0;
  for (std::size_t gap = 0; gap < gaps(); ++gap) {
    slopes[gap] += decays[gap];
    slopes[gap + 1] -= decays[gap];
    over_box += std::max<Real>(-decays[gap], 0) * in_units(width(gap));
    steepest = std::max(steepest, std::abs(decays[gap]));
  }
  for (int round = 0; round < 64; ++round) {
    unsigned best = 0;
    Real best_gain = steepest * 0x1p-56L;
    for (unsigned set = 1; set + 1 < 1U << points_; ++set) {
      Real gain = 0;
      for (std::size_t i = 0; i < points_; ++i) gain += is_in(set, i) ? slopes[i] : 0;
      if (gain <= best_gain || room_to_move(*this, times, set) == 0) continue;
      best = set;
      best_gain = gain;
    }
    if (best == 0) {
      Real exponent = 0;
      for (std::size_t gap = 0; gap < gaps(); ++gap) {
        exponent -= decays[gap] * in_units(times[gap + 1] - times[gap] - origin(gap));
      }
      return exponent;
    }
    const Ticks step = room_to_move(*this, times, best);
    for (std::size_t i = 0; i < points_; ++i) times[i] += is_in(best, i) ? step : 0;
  }
  return over_box;
}

}  // namespace ftm::stpn
