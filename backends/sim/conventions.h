#pragma once

#include <cstddef>
#include <cstdint>

#include "ir/error.h"
#include "ir/network.h"
#include "runtime/distribution.h"

// The arithmetic and the limits that every simulator keeps to, so that their runs are the same.
namespace ftm::sim {

/// Simulators count in milliseconds. Durations on paper are then whole numbers and add up exactly.
constexpr double ticks_per_hour = 3.6e6;

/// Times within these factors of each other are one instant. That absorbs the rounding left over:
/// a seventh of a year, a clock at three times its speed, fixed delays after a random time.
constexpr double instant_start = 1 - 0x1p-46;
constexpr double instant_end = 1 + 0x1p-46;

/// In place of its speed, for a timer that has drawn no time.
constexpr double no_time = -1;

constexpr std::int64_t most_instants_in_a_run = 100'000'000;
/// A run looks at the stop flag once in this many instants; a power of two.
constexpr std::int64_t instants_between_polls = 1 << 14;

/// Rounded to a whole number where only rounding keeps it from being one.
double to_ticks(double hours);

double draw_ticks(const runtime::Sampler& law, runtime::RandomStream& random);

/// Whether the clock can fire in the same instant as another.
bool can_tie(const ir::Clock& clock);

std::int64_t most_steps_in_an_instant(const ir::Network& network);

/// `rule` is one that fired in the loop.
ir::ModelError zero_time_loop(const ir::Network& network, std::size_t rule, double ticks);
ir::ModelError endless_run(const ir::Network& network, bool is_open_ended, double ticks);

}  // namespace ftm::sim
