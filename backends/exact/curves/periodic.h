#pragma once

#include <vector>

#include "backends/exact/curves/curve.h"

// Faults that are made new at fixed times. `life` is the chance that one has failed by an age.
namespace ftm::exact {

/// Failed now, if it is made new at each tick whatever its state.
CurvePtr replaced_at(CurvePtr life, std::vector<ir::Periodic> ticks);

/// Failed by now, if it is made new at each tick whatever its state.
CurvePtr first_failure_if_replaced_at(CurvePtr life, ir::Periodic ticks);

/// Failed now, if it is made new only at the ticks that find it failed.
CurvePtr tested_at(CurvePtr life, ir::Periodic ticks);

/// Failed now, if each tick that finds it failed starts a repair. Both rates are positive.
CurvePtr tested_and_repaired(double failure_rate, double repair_rate, ir::Periodic ticks);

}  // namespace ftm::exact
