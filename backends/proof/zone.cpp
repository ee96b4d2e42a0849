#include "backends/proof/zone.h"

#include <algorithm>

namespace ftm::proof {
namespace {

constexpr Ticks no_bound = 2 * endless;

Ticks sum_of_bounds(Ticks a, Ticks b) {
  return a == no_bound || b == no_bound ? no_bound : a + b - ((a | b) & 1);
}

}  // namespace

std::size_t Zone::add(const Stretch& from_now) {
  const Ticks reached = from_now.is_point() ? 1 : 0;
  const Ticks latest = 2 * from_now.high + reached;
  const Ticks earliest = -2 * from_now.low + reached;
  std::vector<Ticks> wider;
  wider.reserve((points_ + 1) * (points_ + 1));
  for (std::size_t a = 0; a < points_; ++a) {
    for (std::size_t b = 0; b < points_; ++b) wider.push_back(at(a, b));
    wider.push_back(sum_of_bounds(at(a, 0), earliest));
  }
  for (std::size_t b = 0; b < points_; ++b) wider.push_back(sum_of_bounds(latest, at(0, b)));
  wider.push_back(1);
  bounds_ = std::move(wider);
  return points_++;
}

Zone Zone::of_points(const std::vector<std::size_t>& kept) const {
  Zone zone;
  zone.points_ = kept.size();
  zone.bounds_.clear();
  zone.bounds_.reserve(kept.size() * kept.size());
  for (const std::size_t a : kept) {
    for (const std::size_t b : kept) zone.bounds_.push_back(at(a, b));
  }
  return zone;
}

bool Zone::keep(std::size_t a, std::size_t b, Ticks bound) {
  if (bound >= at(a, b)) return true;
  if (sum_of_bounds(at(b, a), bound) < 1) return false;
  for (std::size_t from = 0; from < points_; ++from) {
    const Ticks to_b = sum_of_bounds(at(from, a), bound);
    for (std::size_t to = 0; to < points_; ++to) {
      Ticks& known = bounds_[from * points_ + to];
      known = std::min(known, sum_of_bounds(to_b, at(b, to)));
    }
  }
  return true;
}

bool Zone::keep_apart(std::size_t later, std::size_t earlier, Ticks gap) {
  return keep(later, earlier, 2 * gap + 1) && keep(earlier, later, -2 * gap + 1);
}

Stretch Zone::stretch_of(std::size_t point) const {
  return {-(at(0, point) >> 1), at(point, 0) >> 1};
}

bool Zone::is_free(std::size_t point) const {
  for (std::size_t other = 1; other < points_; ++other) {
    if (other == point) continue;
    if (at(point, other) != sum_of_bounds(at(point, 0), at(0, other)) ||
        at(other, point) != sum_of_bounds(at(other, 0), at(0, point))) {
      return false;
    }
  }
  return true;
}

bool Zone::has_sliver(Ticks slack) const {
  return std::ranges::any_of(bounds_, [slack](Ticks bound) {
    const Ticks gap = bound >> 1;
    return gap != 0 && gap < slack && gap > -slack;
  });
}

}  // namespace ftm::proof
