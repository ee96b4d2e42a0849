#include "backends/paths/marked_chain.h"

#include <algorithm>
#include <cmath>

namespace ftm::paths {
namespace {

/// An instant of more rounds is taken for a loop, and left to simulation.
constexpr int most_rounds = 2000;
constexpr double most_stages = 1e6;

/// False unless the law is one exponential stage after another.
bool add_stages(const ir::Law& law, std::vector<double>& rates) {
  const auto add = [&rates](double count, double rate) {
    if (count != std::floor(count) || count > most_stages) return false;
    rates.insert(rates.end(), static_cast<std::size_t>(count), rate);
    return true;
  };
  if (const auto* one = law.as<ir::Exponential>()) return add(1, one->rate);
  if (const auto* erlang = law.as<ir::Erlang>()) return add(erlang->stages, erlang->rate);
  if (const auto* gamma = law.as<ir::Gamma>()) return add(gamma->shape, 1 / gamma->scale);
  if (const auto* weibull = law.as<ir::Weibull>()) {
    return weibull->shape == 1 && add(1, 1 / weibull->scale);
  }
  const auto* series = law.as<ir::Series>();
  return series != nullptr && std::ranges::all_of(series->laws, [&rates](const ir::Law& part) {
           return ir::is_instant(part) || add_stages(part, rates);
         });
}

std::vector<Move> moves_with(const std::map<std::pair<StepId, StateId>, double>& rates) {
  std::vector<Move> moves;
  for (const auto& [move, rate] : rates) {
    if (rate > 0) moves.push_back({move.first, move.second, rate});
  }
  return moves;
}

}  // namespace

std::optional<backends::Refusal> why_no_chain(const ir::Network& network) {
  for (const ir::Clock& clock : network.clocks) {
    const auto* timer = std::get_if<ir::Timer>(&clock.timing);
    std::vector<double> rates;
    if (timer != nullptr && add_stages(timer->law, rates)) continue;
    return backends::Refusal{
        clock.span, "sequences are solved only for exponential stages, and `" + clock.name +
                        (timer != nullptr ? "` has another law" : "` has a fixed period")};
  }
  return std::nullopt;
}

MarkedChain::MarkedChain(const MarkedNetwork& marked, Meter& meter)
    : marked_(marked), meter_(meter), stepper_(marked.network, meter) {
  const ir::Network& network = marked.network;
  for (ir::ClockId id = 0; id < network.clocks.size(); ++id) {
    add_stages(std::get<ir::Timer>(network.clocks[id].timing).law, stages_.emplace_back());
    if (stages_.back().size() > 1) slots_.emplace(id, network.variables.size() + slots_.size());
  }
  step_of({});
}

std::vector<Move> MarkedChain::opening_moves() {
  Moment opening = stepper_.opening();
  opening.values.resize(opening.values.size() + slots_.size());
  Rates chances;
  follow(std::move(opening), marked_.network.start, chances);
  return moves_with(chances);
}

const std::vector<Move>& MarkedChain::moves_from(StateId state) {
  if (moves_[state]) return *moves_[state];
  const State& before = *states_[state];
  const std::vector<ir::Clock>& clocks = marked_.network.clocks;
  std::vector<double> speeds;
  const ir::Valuation& values = stepper_.load(before);
  for (const ir::Clock& clock : clocks) {
    const auto& timer = std::get<ir::Timer>(clock.timing);
    speeds.push_back(values.holds(timer.enabled) ? values[timer.speed] : 0);
  }
  Rates rates;
  for (ir::ClockId id = 0; id < clocks.size(); ++id) {
    const auto slot = slots_.find(id);
    const auto stage = static_cast<std::size_t>(slot != slots_.end() ? before[slot->second] : 0);
    const double rate = speeds[id] * stages_[id][stage];
    if (rate == 0) continue;
    const bool is_last = stage + 1 == stages_[id].size();
    Moment moment{.values = before, .chance = rate};
    if (slot != slots_.end()) moment.values[slot->second] = is_last ? 0 : before[slot->second] + 1;
    if (is_last) {
      follow(std::move(moment), clocks[id].body, rates);
    } else {
      rates[{unmarked, number(std::move(moment.values))}] += rate;
    }
  }
  rates.erase({unmarked, state});
  meter_.keep(sizeof(Move) * rates.size());
  return moves_[state].emplace(moves_with(rates));
}

void MarkedChain::follow(Moment moment, const ir::Block& body, Rates& rates) {
  std::vector<Moment> unsettled;
  stepper_.execute(std::move(moment), body, unsettled);
  for (int round = 0; !unsettled.empty(); ++round) {
    if (round == most_rounds) throw OverBudget();
    std::vector<Moment> next;
    for (Moment& one : unsettled) {
      if (one.values[marked_.reached] != 0) {
        rates[{step_of(one), at_event}] += one.chance;
      } else if (const ir::Rule* rule = stepper_.next_rule(one.values)) {
        stepper_.execute(std::move(one), rule->body, next);
      } else {
        const StepId step = step_of(one);
        rates[{step, settled_state(one)}] += one.chance;
      }
    }
    unsettled = std::move(next);
  }
}

StateId MarkedChain::settled_state(Moment& moment) {
  const ir::Valuation& values = stepper_.load(moment.values);
  for (const auto& [clock, slot] : slots_) {
    const auto& timer = std::get<ir::Timer>(marked_.network.clocks[clock].timing);
    if (moment.has_restarted(clock) || !values.holds(timer.enabled)) moment.values[slot] = 0;
  }
  return number(std::move(moment.values));
}

StateId MarkedChain::number(State state) {
  const std::size_t bytes = 150 + sizeof(int) * state.size();
  meter_.spend(1000);
  const auto [entry, is_new] =
      state_numbers_.try_emplace(std::move(state), static_cast<StateId>(states_.size()));
  if (is_new) {
    states_.push_back(&entry->first);
    moves_.emplace_back();
    meter_.keep(bytes);
  }
  return entry->second;
}

StepId MarkedChain::step_of(const Moment& moment) {
  Step step;
  for (const Note& note : moment.notes) {
    if (note.is_reward) step.push_back(note.id);
  }
  const auto [entry, is_new] =
      step_numbers_.try_emplace(std::move(step), static_cast<StepId>(steps_.size()));
  if (is_new) steps_.push_back(&entry->first);
  return entry->second;
}

}  // namespace ftm::paths
