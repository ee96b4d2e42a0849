#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <map>
#include <optional>
#include <vector>

#include "backends/common/solver.h"
#include "backends/paths/marked.h"
#include "backends/paths/stepper.h"

namespace ftm::paths {

using StateId = std::uint32_t;
using StepId = std::uint32_t;

/// The target of a move that brings the event about.
constexpr StateId at_event = std::numeric_limits<StateId>::max();
/// That of an instant without marks.
constexpr StepId unmarked = 0;

struct Move {
  StepId step = unmarked;
  StateId target = 0;
  /// For a move of time 0, its chance.
  double rate = 0;
};

/// Why the network has no Markov chain, if it has none.
std::optional<backends::Refusal> why_no_chain(const ir::Network& network);

/// The Markov chain of a marked network, worked out only as far as it is asked for.
class MarkedChain {
 public:
  MarkedChain(const MarkedNetwork& marked, Meter& meter);

  std::vector<Move> opening_moves();
  /// The reference lives as long as the chain.
  const std::vector<Move>& moves_from(StateId state);
  const Step& step(StepId id) const { return *steps_[id]; }
  std::size_t states() const { return states_.size(); }

 private:
  /// The variables, and then the stage of each clock that has several.
  using State = std::vector<int>;
  using Rates = std::map<std::pair<StepId, StateId>, double>;

  /// `moment` has the stages after the variables, too.
  void follow(Moment moment, const ir::Block& body, Rates& rates);
  StateId settled_state(Moment& moment);
  StateId number(State state);
  StepId step_of(const Moment& moment);

  const MarkedNetwork& marked_;
  Meter& meter_;
  Stepper stepper_;
  /// For each clock the rates of its stages.
  std::vector<std::vector<double>> stages_;
  /// For a clock with several stages, where a state has the present one.
  std::map<ir::ClockId, std::size_t> slots_;
  std::map<State, StateId> state_numbers_;
  std::vector<const State*> states_;
  std::deque<std::optional<std::vector<Move>>> moves_;
  std::map<Step, StepId> step_numbers_;
  std::vector<const Step*> steps_;
};

}  // namespace ftm::paths
