#pragma once

#include "backends/jit/frame.h"

namespace ftm::jit {

// These take from the run's random stream just what the interpreter does.

/// For an Op::Chance.
Value draw_uniform(const Frame& frame, const ir::Node& node);

/// The exponential draw with mean 1, as functions of the state.
struct ExponentialDraw {
  Callee inlined;
  Callee separate;
};

ExponentialDraw define_exponential_draw(Program& program);

/// A time from the law of this timer, in ticks.
Value draw_time(const Frame& frame, const ExponentialDraw& exponential, ir::ClockId clock);

}  // namespace ftm::jit
