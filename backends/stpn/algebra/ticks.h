#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace ftm::stpn {

/// The bounds of zones are whole numbers, so that equal times are equal however they were added up.
__extension__ using Ticks = __int128;
using Real = long double;

constexpr Real infinitely = std::numeric_limits<Real>::infinity();
constexpr Ticks endless = Ticks{1} << 120;

/// Densities are functions of this unit of time, which is close to the model's shortest one.
inline Real in_units(Ticks ticks) { return static_cast<Real>(ticks) * 0x1p-60L; }

/// How much later than `time` is still the same instant, as it is for the simulators.
constexpr Ticks slack_of(Ticks time) { return time >> 46; }

class Timebase {
 public:
  explicit Timebase(double shortest_hours)
      : shift_(-std::ilogb(shortest_hours * milliseconds_in_hour)) {}

  /// A time that is whole milliseconds on paper is exact. At most `endless`.
  Ticks ticks(double hours) const {
    double time = hours * milliseconds_in_hour;
    if (std::abs(time - std::nearbyint(time)) <= time * 0x1p-50) time = std::nearbyint(time);
    return static_cast<Ticks>(std::min(std::ldexp(time, shift_ + 60), 0x1p120));
  }

  Real hours_in_unit() const { return std::ldexp(1.0L, -shift_) / milliseconds_in_hour; }
  Real hours(Ticks ticks) const { return in_units(ticks) * hours_in_unit(); }

 private:
  static constexpr double milliseconds_in_hour = 3.6e6;

  int shift_;
};

}  // namespace ftm::stpn
