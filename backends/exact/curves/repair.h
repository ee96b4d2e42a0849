#pragma once

#include "backends/exact/curves/curve.h"
#include "ir/law.h"

// Faults whose repair begins as soon as they fail.
namespace ftm::exact {

/// Failed now, if failure and repair both have constant rates.
CurvePtr repaired_at_rate(double failure_rate, double repair_rate, double failed_at_start);

/// Failed now, if its life has a gamma law and each repair takes one positive time.
CurvePtr repaired_in_fixed_time(const ir::Gamma& life, double repair);

/// The long run alone of a fault that alternates between two laws with finite means.
CurvePtr repaired_in_the_long_run(const ir::Law& life, const ir::Law& repair);

/// Failed from the start with this chance, and then restored for good, as `restored` tells.
CurvePtr failed_until(double chance, CurvePtr restored);

/// The chance of an event given a wider one.
CurvePtr conditional(CurvePtr narrower, CurvePtr wider);

}  // namespace ftm::exact
