#pragma once

#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/numerics/limit.h"
#include "backends/markov/numerics/transient.h"

namespace ftm::markov {

/// The limits of a chain whose schedule has a cycle. Seen only at the start of each cycle it is a
/// chain in discrete time, which is written out if it has few enough states.
class Cycles {
 public:
  /// The chain and the meter must outlive it.
  Cycles(const Chain& chain, Propagator& propagator, Meter& meter);

  Estimate limit(Limit limit, std::size_t gauge);

 private:
  bool write_out(Propagator& propagator);
  void find_all_starts(Propagator& propagator);
  std::uint32_t place_of(StateId state);

  const Chain& chain_;
  Meter& meter_;
  Schedule::Cycle cycle_;
  /// Up to the start of the first cycle.
  Crossing opening_;
  /// The states in which a cycle can start, and the place of each state among them.
  std::vector<StateId> starts_;
  std::vector<std::uint32_t> places_;
  /// For each of those, the chances of the others after a cycle and the earnings in it.
  Move written_;
  bool is_written_ = false;
  double entry_error_ = 0;
  Meter::Loan loan_;
};

/// The same limit without writing the chain out, by going backward through cycle after cycle.
/// `starts` has all the states in which a cycle can start. A Mean is for one whole cycle.
Estimate iterate_cycles(Limit limit, const Chain& chain, std::size_t gauge,
                        const std::vector<StateId>& starts, const Terms& initial, Meter& meter);

}  // namespace ftm::markov
