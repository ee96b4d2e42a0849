#include <algorithm>
#include <optional>
#include <utility>

#include "backends/markov/numerics/cycles.h"
#include "backends/markov/numerics/poisson.h"
#include "backends/markov/numerics/stepper.h"
#include "backends/markov/numerics/system.h"

namespace ftm::markov {
namespace {

using Function = std::vector<double>;

constexpr double backward_cut = 1e-50;
/// A smaller value, as a share of the greatest, may owe too much to truncation.
constexpr double least_share = 1e-30;
constexpr double most_cycles = 2000;

[[noreturn]] void refuse_cycles() {
  throw Refused({},
                "the model has too many states to solve its long run over the common period "
                "of its tasks directly, and iteration does not settle");
}

/// Takes functions of the state at the end of a cycle back to its start.
class BackwardCycle {
 public:
  BackwardCycle(const Chain& chain, Meter& meter)
      : chain_(chain),
        stepper_(chain, Stepper::Direction::Backward, meter),
        loan_(meter, stepper_.bytes() + 10 * chain.states() * sizeof(double)),
        power_(chain.states()),
        next_(chain.states()) {
    const auto [start, length] = *chain.schedule.cycle();
    constexpr double most_steps = 16384;
    for (double time = start; !by(start + length, time);) {
      const Tick tick = chain.schedule.next(time);
      const double end = std::min({tick.time, start + length, time + most_steps / stepper_.rate()});
      const double mean = stepper_.rate() * (end - std::exchange(time, end));
      legs_.push_back(
          {mean, poisson_terms(mean, backward_cut), by(tick.time, end) ? tick.kind : 0});
      rounding_ += static_cast<double>(legs_.back().terms + 2) * stepper_.rounding();
    }
    std::ranges::reverse(legs_);
  }

  double rounding() const { return rounding_; }

  /// Adds what the gauge gains in the cycle, if one is given.
  void pull(Function& function, std::optional<std::size_t> gauge = std::nullopt) {
    const Function rates = gauge ? chain_.flow.earns.column(*gauge) : Function();
    for (const Leg& leg : legs_) {
      if (leg.kind != 0) {
        const Move& jump = chain_.jumps.at(leg.kind);
        next_ = gauge ? jump.earns.column(*gauge) : Function(function.size());
        for (std::size_t i = 0; i < next_.size(); ++i) next_[i] += jump.to.row_times(i, function);
        function.swap(next_);
      }
      const Poisson poisson(leg.mean, leg.terms);
      power_ = function;
      std::ranges::fill(function, 0);
      add_series(poisson.exactly, 1, function);
      if (!gauge) continue;
      power_ = rates;
      add_series(poisson.more_than, 1 / stepper_.rate(), function);
    }
  }

 private:
  struct Leg {
    double mean;
    std::size_t terms;
    TickKind kind;
  };

  void add_series(const std::vector<double>& weights, double scale, Function& sum) {
    for (const double weight : weights) {
      stepper_.step(power_.data(), next_.data(), scale * weight, sum.data());
      power_.swap(next_);
    }
  }

  const Chain& chain_;
  Stepper stepper_;
  Meter::Loan loan_;
  std::vector<Leg> legs_;
  double rounding_ = 0;
  Function power_;
  Function next_;
};

/// The states in which a cycle can start, and in which the run is not over.
class OpenStarts {
 public:
  OpenStarts(const Chain& chain, const std::vector<StateId>& starts) : size_(chain.states()) {
    for (const StateId state : starts) (chain.is_trap(state) ? traps : states).push_back(state);
  }

  void gather(const Function& function, double Prospect::* field,
              std::vector<Prospect>& prospects) const {
    const double greatest = std::ranges::max(function);
    for (std::size_t i = 0; i < states.size(); ++i) {
      const double value = prospects[i].*field = function[states[i]];
      if (value > 0 && value < least_share * greatest) refuse_cycles();
    }
  }

  Function scatter(const std::vector<Prospect>& prospects, double Prospect::* field) const {
    Function function(size_);
    for (std::size_t i = 0; i < states.size(); ++i) function[states[i]] = prospects[i].*field;
    return function;
  }

  std::vector<StateId> states;
  std::vector<StateId> traps;

 private:
  std::size_t size_;
};

}  // namespace

Estimate iterate_cycles(Limit limit, const Chain& chain, std::size_t gauge,
                        const std::vector<StateId>& starts, const Terms& initial, Meter& meter) {
  const OpenStarts open(chain, starts);
  const bool closed = open.traps.empty();
  BackwardCycle cycle(chain, meter);
  Function rewards(chain.states());
  cycle.pull(rewards, gauge);
  // The value of a trap is known, and is earned on entering it.
  Function values(chain.states());
  Function trapped(chain.states());
  for (const StateId trap : open.traps) {
    if (limit == Limit::Total && rewards[trap] > 0) return {ir::forever};
    values[trap] = rewards[trap];
    trapped[trap] = 1;
  }
  if (limit == Limit::Mean && !closed) {
    rewards = values;
    cycle.pull(rewards);
  }

  std::vector<Prospect> first(open.states.size(), {.weight = 1, .staying = 1});
  const auto advance = [&](std::vector<Prospect>& prospects, double Prospect::* field) {
    Function function = open.scatter(prospects, field);
    cycle.pull(function);
    open.gather(function, field, prospects);
  };
  open.gather(rewards, &Prospect::reward, first);
  if (!closed) {
    cycle.pull(trapped);
    open.gather(trapped, &Prospect::weight, first);
    advance(first, &Prospect::staying);
  }
  const std::optional<Values> solved =
      squeeze(std::move(first), closed, most_cycles, cycle.rounding(), [&](auto& prospects) {
        advance(prospects, &Prospect::reward);
        if (closed) return;
        advance(prospects, &Prospect::weight);
        advance(prospects, &Prospect::staying);
      });
  // A result of 0 could be all truncation.
  if (!solved || std::ranges::all_of(solved->values, [](double value) { return value == 0; })) {
    refuse_cycles();
  }
  if (closed && limit == Limit::Total) return {ir::forever};
  for (std::size_t i = 0; i < open.states.size(); ++i) values[open.states[i]] = solved->values[i];
  double value = 0;
  for (const auto [state, chance] : initial) value += chance * values[state];
  return {value, value * solved->relative_error};
}

}  // namespace ftm::markov
