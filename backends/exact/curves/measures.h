#pragma once

#include <span>
#include <vector>

#include "backends/exact/curves/tree_curve.h"

namespace ftm::exact {

/// The mean of one side of a curve from `from` to each of the finite times.
std::vector<Bounded> means_of(const TreeCurve& curve, double from, std::span<const double> times,
                              bool complement);

/// The mean time until a lasting event holds; infinite if it may never.
Bounded mean_time_of(const TreeCurve& curve);

/// The first time at which the chance that a lasting event is clear has fallen to the level.
Bounded time_to_level(const TreeCurve& curve, double level);

/// The least time in which all the periods fit a whole number of times. Throws Refused if that
/// takes too many of them.
double common_period(std::span<const ir::Periodic> cycles);

}  // namespace ftm::exact
