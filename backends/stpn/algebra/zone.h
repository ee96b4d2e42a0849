#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "backends/stpn/algebra/ticks.h"

namespace ftm::stpn {

/// The possible times of some instants, its points, by a bound on each difference. The points are
/// in order of time, and gap `g` lies between points `g` and `g + 1`. The bounds are tight, and the
/// zone has a volume.
class Zone {
 public:
  std::size_t points() const { return points_; }
  std::size_t gaps() const { return points_ - 1; }
  std::size_t last() const { return points_ - 1; }

  /// The most by which `later` comes after `earlier`; negative if it comes before.
  Ticks most(std::size_t later, std::size_t earlier) const {
    return bounds_[later * points_ + earlier];
  }
  Ticks least(std::size_t later, std::size_t earlier) const { return -most(earlier, later); }
  /// The least length of a gap, and by how much it can be longer.
  Ticks origin(std::size_t gap) const { return least(gap + 1, gap); }
  Ticks width(std::size_t gap) const { return most(gap + 1, gap) - origin(gap); }

  /// False if that leaves no volume; the zone is then of no use.
  bool keep_at_most(std::size_t later, std::size_t earlier, Ticks bound);
  bool keep_at_least(std::size_t later, std::size_t earlier, Ticks bound) {
    return keep_at_most(earlier, later, -bound);
  }

  /// With a further point, at most `longest` after the last.
  Zone extended(Ticks longest) const;
  Zone without(std::size_t point) const;
  /// The point comes `delay` later, which must make it the last.
  Zone postponed(std::size_t point, Ticks delay) const;

  /// A bound on the sum of `-decays[g]` times the excess of each gap over its origin.
  Real highest_exponent(std::span<const Real> decays) const;

  bool operator==(const Zone&) const = default;
  bool operator<(const Zone& other) const { return bounds_ < other.bounds_; }

 private:
  Zone of_points(const std::vector<std::size_t>& kept) const;

  std::size_t points_ = 1;
  std::vector<Ticks> bounds_{0};
};

}  // namespace ftm::stpn
