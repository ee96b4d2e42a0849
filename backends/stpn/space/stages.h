#pragma once

#include <vector>

#include "backends/stpn/algebra/density.h"
#include "ir/network.h"

namespace ftm::stpn {

constexpr const char* far_apart = "the longest time is over 1e18 times the shortest";

/// One of the times that a timer waits for, one after another. Its law is
/// exponential, fixed, uniform or expolynomial.
struct Leg {
  ir::Law law;
  /// The chance that the timer fires at its end, and does not go on to the next.
  double ends = 0;
};

/// Throws Refused for a law that is not made of such legs.
std::vector<Leg> legs_of(const ir::Clock& clock);

/// A stretch of ages with one formula for the density, which may be 0, and one for the survival.
struct Stretch {
  Density density;
  Density survival;

  Ticks from() const { return survival.zone.origin(0); }
  Ticks to() const { return survival.zone.most(1, 0); }
};

/// A leg that is not exponential, at one speed.
struct Duration {
  Duration(const ir::Law& law, double speed, const Timebase& timebase, Meter& meter);

  bool is_fixed() const { return stretches.empty(); }
  Real survival(Ticks age) const;

  /// They cover all ages up to the longest.
  std::vector<Stretch> stretches;
  Ticks longest = 0;
  /// A bound on the density.
  Real peak = 0;
  /// A bound on how often it can end in a unit of time, however it is called off and restarted.
  Real pace = 0;
  /// The rounding of its formulas, as a probability.
  Real flaw = 0;
};

}  // namespace ftm::stpn
