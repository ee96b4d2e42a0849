#pragma once

#include <optional>
#include <vector>

#include "backends/stpn/algebra/expolynomial.h"
#include "backends/stpn/algebra/zone.h"

namespace ftm::stpn {

/// A sum of expolynomials on a zone, and 0 outside it. Its variables are the zone's gaps, each
/// counted from its origin. In these a wait is a factor of its own, a short gap has a low degree,
/// and little cancels.
///
/// `weight` is what turns the integral of an error into a probability.
struct Density {
  Zone zone;
  std::vector<Expolynomial> sum;

  /// On a zone of one point, where it is a number.
  static Density certainty() { return {{}, {{{{0, 1, 1}}}}}; }

  bool is_zero() const { return sum.empty(); }
  std::size_t bytes() const;

  void scale(Real factor);
  /// The zones must be the same.
  void add(Density other, Meter& meter);
  /// Merges like parts and drops small terms. Returns a bound on the integral of its absolute
  /// value.
  Real tidy(Real weight, Losses& losses);
  /// The same, and lowers the degrees too, which takes longer.
  Real compress(Real weight, Losses& losses);
  /// Turns slow exponentials into polynomials, so that their rates do not pile up.
  void flatten(Real weight, Losses& losses);

  /// On a part of its zone.
  Density within(Zone part, Meter& meter) const;
  /// Times exp(-`decay` * the new last gap), on a zone with one more point.
  Density extended(Zone longer, Real decay, Meter& meter) const;
  /// The point comes `delay` later and becomes the last; times exp(-`decay` * the new last gap).
  /// The zone must put all other points before that.
  Density postponed(std::size_t point, Ticks delay, Real decay, Meter& meter) const;
  /// Multiplies by `factor`, which has one gap, at the time from `point` to the last plus `age`.
  void multiply(const Density& factor, std::size_t point, Ticks age, Meter& meter);

  /// Integrates over the times of a point other than the last. The results' zones do not overlap.
  void integrate_out(std::size_t point, Real weight, Losses& losses,
                     std::vector<Density>& results) const;

  /// These two are for a zone of one gap: the integral from its origin on, and a value, at an
  /// excess over the origin. The latter also serves a zone without gaps.
  Density accumulated(Losses& losses) const;
  Real at(Real excess) const;
};

}  // namespace ftm::stpn
