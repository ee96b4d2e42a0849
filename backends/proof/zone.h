#pragma once

#include <cstddef>
#include <vector>

#include "backends/proof/times.h"

namespace ftm::proof {

/// The times at which some points can lie, by a tight bound on each difference. Point 0 is now.
/// Unlike the zones of a density, these may be flat, and their bounds strict.
class Zone {
 public:
  std::size_t points() const { return points_; }
  std::size_t bytes() const { return sizeof(Ticks) * bounds_.size(); }

  /// Adds a point that is tied to no other, and returns its number.
  std::size_t add(const Stretch& from_now);
  /// Only these points, in this order; the first is the new now.
  Zone of_points(const std::vector<std::size_t>& kept) const;

  /// These are false if that leaves nothing; the zone is then of no use.
  bool keep_before(std::size_t earlier, std::size_t later) { return keep(earlier, later, 0); }
  bool keep_apart(std::size_t later, std::size_t earlier, Ticks gap);

  Stretch stretch_of(std::size_t point) const;
  bool coincide(std::size_t a, std::size_t b) const { return at(a, b) == 1 && at(b, a) == 1; }
  /// Whether it can lie anywhere in its stretch, wherever the others lie.
  bool is_free(std::size_t point) const;
  /// Whether a bound is not 0, but closer to it than `slack`.
  bool has_sliver(Ticks slack) const;

  bool operator==(const Zone&) const = default;
  bool operator<(const Zone& other) const { return bounds_ < other.bounds_; }

 private:
  /// Twice the most by which `a` comes after `b`, plus 1 if that can be reached.
  Ticks at(std::size_t a, std::size_t b) const { return bounds_[a * points_ + b]; }
  bool keep(std::size_t a, std::size_t b, Ticks bound);

  std::size_t points_ = 1;
  std::vector<Ticks> bounds_{1};
};

}  // namespace ftm::proof
