#pragma once

#include <span>
#include <vector>

#include "ir/network.h"
#include "runtime/intervals.h"

// What can be known about a network's rewards without running it.
namespace ftm::sampling {

constexpr double hours_in_year = 8760;

/// What money is worth now if it is spent at `time`: a year's costs count from that year's end.
double discount_factor(double time, double discount);

/// The sum of the fees in (0, `time`], discounted.
double fees_within(std::span<const ir::Fee> fees, double time, double discount);

/// Bounds, which include 0 and may be infinite, on what a reward gains at once and in an hour.
struct Gains {
  runtime::Interval step;
  runtime::Interval rate;
};

/// For each reward.
std::vector<Gains> possible_gains(const ir::Network& network);

}  // namespace ftm::sampling
