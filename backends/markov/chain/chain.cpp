#include "backends/markov/chain/chain.h"

#include <algorithm>

#include "backends/markov/chain/pages.h"

namespace ftm::markov {

std::size_t Chain::transitions() const {
  std::size_t count = flow.to.size();
  for (const auto& [kind, jump] : jumps) count += jump.to.size();
  return count;
}

std::size_t Chain::bytes() const {
  std::size_t count = flow.to.bytes() + flow.earns.bytes();
  for (const auto& [kind, jump] : jumps) count += jump.to.bytes() + jump.earns.bytes();
  return count;
}

void Chain::renumber(const std::vector<StateId>& order) {
  std::vector<StateId> numbers(order.size());
  for (StateId number = 0; number < order.size(); ++number) numbers[order[number]] = number;
  const auto reorder = [&](Move& move) {
    constexpr std::size_t many = 100'000;
    if (move.to.size() > many) release_free_pages();
    move.to.reorder(order, numbers);
    if (move.to.size() > many) release_free_pages();
    move.earns.reorder(order, {});
  };
  reorder(flow);
  for (auto& [kind, jump] : jumps) reorder(jump);
  for (Term& term : initial) term.index = numbers[term.index];
}

double Chain::top_rate() const {
  double rate = 0;
  for (std::size_t state = 0; state < states(); ++state) {
    rate = std::max(rate, flow.to.row_sum(state));
  }
  return rate > 0 ? rate : 1e-100;
}

bool Chain::is_trap(StateId state) const {
  return flow.to.row(state).empty() && std::ranges::all_of(jumps, [state](const auto& jump) {
           const auto row = jump.second.to.row(state);
           return row.size() == 1 && row[0].column == state;
         });
}

}  // namespace ftm::markov
