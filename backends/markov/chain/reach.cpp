#include "backends/markov/chain/reach.h"

#include <algorithm>
#include <utility>

namespace ftm::markov {
namespace {

/// The states that a run can be in.
class Front {
 public:
  Front(const Chain& chain, std::vector<StateId> first, Meter& meter)
      : states(std::move(first)), chain_(chain), meter_(meter), is_listed_(chain.states()) {}

  /// Over (time, end].
  void cross(double time, double end) {
    while (!by(end, time)) {
      const Tick tick = chain_.schedule.next(time);
      time = std::min(tick.time, end);
      flow();
      if (by(tick.time, time)) jump(chain_.jumps.at(tick.kind));
    }
  }

  /// Any stretch of time is enough for any number of moves.
  void flow() {
    for (const StateId state : states) is_listed_[state] = true;
    for (std::size_t done = 0; done < states.size();) add_targets(chain_.flow, states[done++]);
    unlist();
  }

  std::vector<StateId> states;

 private:
  void jump(const Move& move) {
    for (const StateId state : std::exchange(states, {})) add_targets(move, state);
    unlist();
  }

  void add_targets(const Move& move, StateId state) {
    meter_.spend(static_cast<double>(1 + move.to.row(state).size()));
    for (const Sparse::Entry entry : move.to.row(state)) {
      if (!is_listed_[entry.column]) states.push_back(entry.column);
      is_listed_[entry.column] = true;
    }
  }

  void unlist() {
    for (const StateId state : states) is_listed_[state] = false;
  }

  const Chain& chain_;
  Meter& meter_;
  std::vector<bool> is_listed_;
};

}  // namespace

std::vector<StateId> traps_in_reach(const Chain& chain, std::vector<StateId> states, double time,
                                    Meter& meter) {
  const auto [start, length] = *chain.schedule.cycle();
  Front front(chain, std::move(states), meter);
  front.cross(time, start);
  if (length == 0) front.flow();
  std::vector<StateId> traps;
  std::vector<bool> is_known(chain.states());
  while (!front.states.empty()) {
    std::erase_if(front.states, [&](StateId state) -> bool { return is_known[state]; });
    for (const StateId state : front.states) {
      is_known[state] = true;
      if (chain.is_trap(state)) traps.push_back(state);
    }
    front.cross(start, start + length);
  }
  return traps;
}

}  // namespace ftm::markov
