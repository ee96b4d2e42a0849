#pragma once

#include "backends/jit/draws.h"
#include "backends/jit/frame.h"

namespace ftm::jit {

/// Writes the code that keeps the times of clocks, finds the earliest and fires it.
class ClockWriter {
 public:
  ClockWriter(const Plan& plan, Program& program);

  struct Earliest {
    Value time;
    /// Meaningless if the time is infinite.
    Value clock;
  };

  Earliest earliest(const Frame& frame) const;
  /// Fires the clock at the present time, with all that tie with it.
  void fire(const Frame& frame, Value clock) const;
  /// Brings a clock up to date at the end of an instant.
  void update(const Frame& frame, ir::ClockId id) const;

 private:
  void update_timer(const Frame& frame, ir::ClockId id, const ir::Timer& timer) const;
  void fire_ties(const Frame& frame) const;

  const Plan& plan_;
  ExponentialDraw exponential_;
  Callee replay_;
  std::vector<ir::ClockId> tying_;
};

}  // namespace ftm::jit
