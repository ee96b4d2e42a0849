#include "backends/markov/numerics/cycles.h"

#include <algorithm>

#include "backends/markov/chain/reach.h"

namespace ftm::markov {
namespace {

constexpr std::uint32_t no_place = -1;

template <class Predicate>
bool has_trap(const Chain& chain, Predicate predicate) {
  for (StateId state = 0; state < chain.states(); ++state) {
    if (predicate(state) && chain.is_trap(state)) return true;
  }
  return false;
}

/// Whether a run can be trapped where the gauge grows, be it by a chance too small for a double.
bool can_earn_for_ever(const Chain& chain, std::size_t gauge, Meter& meter) {
  const std::vector<double> rates = chain.flow.earns.column(gauge);
  const auto earns = [&rates](StateId state) { return rates[state] > 0; };
  if (!has_trap(chain, earns)) return false;
  std::vector<StateId> initial;
  initial.reserve(chain.initial.size());
  for (const Term& term : chain.initial) initial.push_back(term.index);
  return std::ranges::any_of(traps_in_reach(chain, initial, 0, meter), earns);
}

}  // namespace

Cycles::Cycles(const Chain& chain, Propagator& propagator, Meter& meter)
    : chain_(chain),
      meter_(meter),
      cycle_(*chain.schedule.cycle()),
      opening_(propagator.cross(chain.initial, 0, cycle_.start)),
      loan_(meter) {
  if (cycle_.length == 0) return;
  places_.assign(chain.states(), no_place);
  for (const Term& term : opening_.distribution) place_of(term.index);
  is_written_ = write_out(propagator);
  if (!is_written_) {
    written_ = {};
    loan_.resize(bytes_of(places_));
    find_all_starts(propagator);
  }
}

std::uint32_t Cycles::place_of(StateId state) {
  if (places_[state] == no_place) {
    places_[state] = static_cast<std::uint32_t>(starts_.size());
    starts_.push_back(state);
  }
  return places_[state];
}

/// Gives up once iteration is clearly the cheaper way.
bool Cycles::write_out(Propagator& propagator) {
  for (std::size_t place = 0; place < starts_.size(); ++place) {
    const double work_before = meter_.work_left();
    Crossing crossing =
        propagator.cross({{starts_[place], 1}}, cycle_.start, cycle_.start + cycle_.length);
    for (Term& term : crossing.distribution) term.index = place_of(term.index);
    std::erase_if(crossing.distribution, [place](const Term& term) { return term.index == place; });
    Terms earnings;
    for (std::uint32_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      if (crossing.earnings[gauge] > 0) earnings.push_back({gauge, crossing.earnings[gauge]});
    }
    written_.to.add_row(crossing.distribution);
    written_.earns.add_row(earnings);
    loan_.resize(bytes_of(places_) + written_.to.bytes() + written_.earns.bytes());
    entry_error_ = std::max(entry_error_, crossing.relative_error);

    const auto rows_left = static_cast<double>(starts_.size() - place - 1);
    if (rows_left > 400 && rows_left * (work_before - meter_.work_left()) > 3e9) return false;
  }
  return true;
}

void Cycles::find_all_starts(Propagator& propagator) {
  for (std::size_t done = 0; done < starts_.size();) {
    const double share = 1 / static_cast<double>(starts_.size() - done);
    Terms frontier;
    for (; done < starts_.size(); ++done) frontier.push_back({starts_[done], share});
    const Crossing crossing =
        propagator.cross(frontier, cycle_.start, cycle_.start + cycle_.length);
    for (const Term& term : crossing.distribution) place_of(term.index);
  }
}

Estimate Cycles::limit(Limit limit, std::size_t gauge) {
  if (limit == Limit::Total && can_earn_for_ever(chain_, gauge, meter_)) return {ir::forever};
  // Over all time, the least chance in each cycle adds up to certainty.
  const auto is_missed = [this](StateId state) { return places_[state] == no_place; };
  if (cycle_.length > 0 && has_trap(chain_, is_missed) &&
      std::ranges::any_of(traps_in_reach(chain_, starts_, cycle_.start, meter_), is_missed)) {
    throw Refused({}, "the answer rests on a chance below 1e-300, past the range of numbers");
  }
  Estimate result;
  double relative_error = opening_.relative_error;
  if (cycle_.length == 0) {
    result = limit_of(limit, chain_.flow.to, chain_.flow.earns.column(gauge), opening_.distribution,
                      meter_);
  } else if (is_written_) {
    Terms initial = opening_.distribution;
    for (Term& term : initial) term.index = places_[term.index];
    // With its chances as rates, a chain stays in a state for an hour a step.
    result = limit_of(limit, written_.to, written_.earns.column(gauge), initial, meter_);
    // A limit is a ratio of sums of products, each with an entry from every row at most.
    relative_error += 2 * static_cast<double>(starts_.size()) * entry_error_;
  } else {
    result = iterate_cycles(limit, chain_, gauge, starts_, opening_.distribution, meter_);
  }
  if (result.value == ir::forever) return {ir::forever};
  if (limit == Limit::Total) {
    result.value += opening_.earnings[gauge];
  } else if (cycle_.length > 0) {
    result = (1 / cycle_.length) * result;
  }
  result.error += relative_error * result.value;
  return result;
}

}  // namespace ftm::markov
