#pragma once

#include <optional>
#include <vector>

#include "backends/stpn/classes/window.h"

namespace ftm::stpn {

/// For each channel what has flowed into it by some time, and for levels the integral of that.
struct Reading {
  std::vector<Real> sums;
  std::vector<Real> integrals;
  /// The probability that is unaccounted for.
  Real lost = 0;
};

/// From `start` on, each stretch of this length repeats the one before it, except that the share
/// `leak` of all runs has ended.
struct Cycle {
  Ticks start = 0;
  Ticks length = 0;
  Real leak = 0;
  /// The probability by which each repetition may be wrong.
  Real drift = 0;
};

/// The flows of all windows so far, to be read at any time.
class Record {
 public:
  explicit Record(std::size_t channels)
      : last_{std::vector<Real>(channels), std::vector<Real>(channels)} {}

  /// Adds the next window, and what it has lost. If this throws, nothing has changed.
  void append(Ticks length, std::map<std::size_t, Flow>& flows, const Losses& losses);
  void repeat(const Cycle& cycle) { cycle_ = cycle; }

  Ticks end() const { return end_; }
  const Reading& last() const { return last_; }
  const std::optional<Cycle>& cycle() const { return cycle_; }
  /// Includes what happens at the time. Past the end and without a cycle, nothing flows.
  Reading at(Ticks time) const;
  /// At the end of so many cycles, which may be infinitely many if they leak.
  Reading after_cycles(Real count) const;

 private:
  struct Slope {
    std::size_t channel = 0;
    Density sum;
    Density integral;
  };
  struct Atom {
    std::size_t channel = 0;
    Ticks time = 0;
    Real amount = 0;
  };
  struct Segment {
    Ticks start = 0;
    /// At the start, but with all that the window loses.
    Reading before;
    std::vector<Slope> slopes;
    std::vector<Atom> atoms;
  };

  static Reading read(const Segment& segment, Ticks time, Ticks slack);
  Reading recorded(Ticks time, Ticks slack) const;
  Reading repeated(Real count, Ticks rest, Ticks slack) const;

  std::vector<Segment> segments_;
  Ticks end_ = 0;
  Reading last_;
  std::optional<Cycle> cycle_;
  std::size_t bytes_ = 0;
};

}  // namespace ftm::stpn
