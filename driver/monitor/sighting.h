#pragma once

#include <optional>

#include "backends/exact/curves/curve.h"
#include "backends/exact/diagram/limits.h"
#include "frontend/field/fleet.h"

// Bayes's rule on the time at which a lasting event begins.
namespace ftm::driver::monitor {

/// What a log says of one alarm, in hours since the unit was new.
struct Sighting {
  /// It was not raised up to this time. Negative if nothing is known even of the start.
  double quiet_until = 0;
  /// It was first raised after that, and by this time.
  std::optional<double> raised_by;
};

/// The chance that the alarm's event has begun, given the sighting as well as all that `prior` is
/// given. Null if the sighting is impossible, or so unlikely that rounding hides its chance.
exact::CurvePtr given_sighting(exact::CurvePtr prior, const frontend::field::Watch& alarm,
                               const Sighting& sighting, const exact::Limits& limits);

/// The same curve, with time counted from `age`.
exact::CurvePtr from_age(exact::CurvePtr curve, double age);

}  // namespace ftm::driver::monitor
