#pragma once

#include <stdexcept>
#include <vector>

#include "ir/law.h"

namespace ftm::proof {

/// The search cannot go on, for a reason in the user's terms.
class Undecided : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Times are whole numbers, so that equal times are equal however they were added up. The unit is
/// so small that a millisecond can be divided twice by any number up to 16.
__extension__ using Ticks = __int128;

constexpr Ticks endless = Ticks{1} << 122;

Ticks ticks_of(double hours);

/// One time, or else all those strictly between the ends.
struct Stretch {
  Ticks low = 0;
  Ticks high = endless;

  bool is_point() const { return low == high; }
  bool operator==(const Stretch&) const = default;
  bool operator<(const Stretch& other) const {
    return low != other.low ? low < other.low : high < other.high;
  }
};

/// Exact if the factor is a simple fraction.
Stretch scaled(const Stretch& stretch, double factor);

/// The durations that the law can give, in order. Any part of one has a positive chance.
std::vector<Stretch> support_of(const ir::Law& law);

}  // namespace ftm::proof
