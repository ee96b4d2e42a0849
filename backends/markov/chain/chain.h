#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "backends/markov/chain/schedule.h"
#include "backends/markov/chain/sparse.h"

namespace ftm::markov {

using StateId = std::uint32_t;

/// One way in which a chain moves. Both matrices have a row for each state.
struct Move {
  /// To which states.
  Sparse to;
  /// What each gauge gains; never negative.
  Sparse earns;
};

/// A Markov chain in continuous time that also jumps at the ticks of a schedule. Its gauges are
/// totals that grow as it runs.
struct Chain {
  std::size_t gauges = 0;
  /// The distribution over states at time 0, and what the gauges hold by then.
  Terms initial;
  Terms initial_earnings;
  /// Rates an hour. No state leads to itself.
  Move flow;
  Schedule schedule;
  /// Probabilities and expected amounts, for each kind of tick.
  std::map<TickKind, Move> jumps;

  std::size_t states() const { return flow.to.rows(); }
  std::size_t transitions() const;
  std::size_t bytes() const;
  /// State `order[i]` becomes state i.
  void renumber(const std::vector<StateId>& order);
  /// No state is left faster than this, which is positive.
  double top_rate() const;
  /// Whether nothing leads from this state to another.
  bool is_trap(StateId state) const;
};

}  // namespace ftm::markov
