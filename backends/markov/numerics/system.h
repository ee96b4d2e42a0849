#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "backends/markov/chain/sparse.h"
#include "backends/markov/meter.h"

namespace ftm::markov {

/// Strongly connected states with a reward. If it has exits, the value of a state is what it earns
/// until it leaves. If it is closed, all states have one value: the mean reward in the long run.
struct System {
  static constexpr std::uint32_t outside = -1;

  /// Of the whole chain.
  const Sparse& rates;
  /// Its states in the order in which they are best eliminated, and the place of each state of the
  /// chain among them. All else goes by these places.
  std::span<const std::uint32_t> members;
  std::span<const std::uint32_t> places;
  std::size_t transitions = 0;
  /// For each state the rate at which it leaves the system; empty if that is closed.
  std::vector<double> exits;
  std::vector<double> rewards;

  bool closed() const { return exits.empty(); }
  std::size_t bytes() const { return bytes_of(exits) + bytes_of(rewards); }

  /// Calls `visit(target, rate)` for each move that stays within the system.
  template <class Visit>
  void for_each_move(std::size_t place, Visit visit) const {
    for (const Sparse::Entry entry : rates.row(members[place])) {
      if (places[entry.column] != outside) visit(places[entry.column], rates.value(entry));
    }
  }
};

struct Values {
  std::vector<double> values;
  double relative_error = 0;
};

// Both give up after `allowance` work.

/// By the elimination of Grassmann, Taksar and Heyman. It never subtracts, so stiffness costs it
/// neither time nor accuracy.
std::optional<Values> eliminate(const System& system, double allowance, Meter& meter);

/// By Gauss-Seidel sweeps, bounded by squeeze().
std::optional<Values> iterate(const System& system, double allowance, Meter& meter);

/// What is expected of the k-th step of a chain in discrete time, from one state.
struct Prospect {
  /// The reward of that step.
  double reward = 0;
  /// The chance of leaving in that step; in a closed chain, the time that the step takes.
  double weight = 0;
  /// The chance of not having left after it.
  double staying = 0;
};

/// Values as those of a System, from the prospects of the first step and a `step` that advances
/// them. Later prospects are averages of earlier ones, so all later rewards lie between the least
/// and the greatest ratio of reward to weight. These close in as fast as the chain mixes, however
/// rarely it is left. `step_error` is the relative error that one step adds.
std::optional<Values> squeeze(std::vector<Prospect> prospects, bool closed, double most_steps,
                              double step_error,
                              const std::function<void(std::vector<Prospect>&)>& step);

}  // namespace ftm::markov
