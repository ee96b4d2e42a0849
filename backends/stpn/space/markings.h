#pragma once

#include <deque>
#include <map>
#include <tuple>
#include <vector>

#include "backends/stpn/space/instants.h"

namespace ftm::stpn {

using MarkingId = std::uint32_t;

/// Every answer is read from sums of amounts that moves carry, each in a channel. One channel has
/// the chance that nothing more can happen. Each gauge has one for its impulses, and one for the
/// changes of its level: the truth of an event, or the rate of a reward.
constexpr std::size_t ended_channel = 0;
constexpr std::size_t impulse_channel(std::size_t gauge) { return 1 + 2 * gauge; }
constexpr std::size_t level_channel(std::size_t gauge) { return 2 + 2 * gauge; }

/// From one settled state to the next, when some clocks are due.
struct Move {
  MarkingId target = 0;
  Real chance = 0;
  /// For each timer of the target its place among those of the source, or nothing if it starts now.
  std::vector<std::optional<std::size_t>> heirs;
  std::vector<std::pair<std::size_t, Real>> amounts;
};

/// A settled state of the network.
struct Marking {
  /// A running clock on an exponential leg. It needs no memory.
  struct Race {
    ir::ClockId clock = 0;
    Real rate = 0;
  };
  /// Any other running timer.
  struct Timer {
    ir::ClockId clock = 0;
    const Duration* duration = nullptr;
    double speed = 1;
  };

  const State* state = nullptr;
  std::vector<Race> races;
  Real total_rate = 0;
  std::vector<Timer> timers;
  std::vector<double> levels;
  bool is_goal = false;
  /// Nothing that matters can happen any more.
  bool is_final = false;
  std::map<std::vector<ir::ClockId>, std::vector<Move>> moves;
};

/// The reachability graph of a network, found as far as it is asked for. The gauges are those of
/// the network's first probe, if it has one.
class Markings {
 public:
  /// Throws Refused for a law that does not fit. `shortest` is a time that must be resolved, too.
  Markings(ir::Network network, double shortest, Meter& meter);
  Markings(const Markings&) = delete;

  const ir::Network& network() const { return network_; }
  const Timebase& timebase() const { return timebase_; }
  /// Each of the network's calendars: its clock, first tick and period.
  const std::vector<std::tuple<ir::ClockId, Ticks, Ticks>>& calendars() const { return calendars_; }

  std::size_t size() const { return markings_.size(); }
  const Marking& operator[](MarkingId id) const { return markings_[id]; }

  const std::vector<Move>& start();
  /// `due` is in order. Throws Refused if a timer would change its speed, and ir::ModelError.
  const std::vector<Move>& moves(MarkingId from, const std::vector<ir::ClockId>& due);
  /// Each clock that can fire in the marking, going by its guard alone.
  std::vector<ir::ClockId> clocks_of(MarkingId id) const;

  std::size_t gauges() const { return rates_.size(); }
  /// Over all that has been found so far: a gauge's highest level, and a bound on its impulses in a
  /// unit of time and at once.
  struct Extremes {
    Real level = 0;
    Real pace = 0;
    Real burst = 0;
  };
  Extremes extremes(std::size_t gauge) const;

  /// The mean time of the slowest leg, and the longest of the bounded durations that is at most
  /// `limit`, or 0.
  Ticks slowest() const { return slowest_; }
  Ticks longest_within(Ticks limit) const;

 private:
  void choose_gauges();
  MarkingId intern(State state);
  Marking describe(const State& state);
  std::vector<Move> moves_for(const Endings& endings, const Marking* source);
  std::vector<std::optional<std::size_t>> heirs_of(const Marking& source, const State& ending,
                                                   const Marking& target) const;

  ir::Network network_;
  Meter& meter_;
  std::vector<std::vector<Leg>> legs_;
  Timebase timebase_;
  std::optional<ir::VariableId> goal_;
  Instants instants_;
  std::vector<std::tuple<ir::ClockId, Ticks, Ticks>> calendars_;
  Ticks slowest_ = 0;

  std::vector<ir::ExprId> rates_;
  std::map<ir::RewardId, std::size_t> gauge_of_;
  std::vector<Real> highest_levels_;
  std::vector<Real> highest_impulses_;
  /// For each clock, the most often that it can fire in a unit of time.
  std::vector<Real> paces_;

  std::map<std::tuple<ir::ClockId, int, double>, Duration> durations_;
  std::map<State, MarkingId> ids_;
  std::deque<Marking> markings_;
  std::optional<std::vector<Move>> start_;
  std::size_t bytes_ = 0;
};

}  // namespace ftm::stpn
