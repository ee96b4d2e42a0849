#include "backends/stpn/space/markings.h"

#include <numeric>

#include "backends/common/formula.h"
#include "backends/common/laws.h"
#include "ir/nets.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::stpn {
namespace {

std::vector<std::vector<Leg>> legs_of_all(const ir::Network& network) {
  std::vector<std::vector<Leg>> legs;
  legs.reserve(network.clocks.size());
  for (const ir::Clock& clock : network.clocks) {
    const bool is_timer = std::holds_alternative<ir::Timer>(clock.timing);
    legs.push_back(is_timer ? legs_of(clock) : std::vector<Leg>{});
  }
  return legs;
}

/// The mean of each leg and the period of each calendar, in hours.
std::vector<double> scales_of(const ir::Network& network,
                              const std::vector<std::vector<Leg>>& legs) {
  std::vector<double> scales;
  for (ir::ClockId id = 0; id < legs.size(); ++id) {
    for (const Leg& leg : legs[id]) scales.push_back(backends::make_distribution(leg.law)->mean());
    if (const auto* calendar = std::get_if<ir::Calendar>(&network.clocks[id].timing)) {
      scales.insert(scales.end(), {calendar->times.first, calendar->times.period});
    }
  }
  std::erase_if(scales, [](double scale) { return !(scale > 0 && scale < ir::forever); });
  return scales;
}

double shortest_of(const std::vector<double>& scales, double other) {
  const double shortest = scales.empty() ? other : std::min(other, std::ranges::min(scales));
  return shortest < ir::forever ? shortest : 1;
}

std::optional<ir::VariableId> goal_of(const ir::Network& network) {
  const auto* passage =
      network.probes.empty() ? nullptr : std::get_if<ir::Passage>(&network.probes[0].watch);
  return passage != nullptr ? std::optional(passage->reached) : std::nullopt;
}

/// The most that an amount can be. A place without a bound counts as a hundred tokens fuller than
/// at the start; the markings that are met may raise that.
Real highest_value(const ir::Network& network, ir::ExprId amount) {
  std::map<ir::ExprId, backends::Bounded> bounds;
  for (const ir::ExprId id : network.exprs.cone(amount)) {
    const ir::Node& node = network.exprs[id];
    if (node.op == ir::Op::Variable) {
      const ir::Variable& read = network.variables[node.index];
      const int most = read.max < ir::most_tokens ? read.max : read.initial + 100;
      bounds[id] = {1.0 * read.initial, 1.0 * read.min, 1.0 * most};
      continue;
    }
    std::vector<backends::Bounded> operands;
    operands.reserve(node.operands.size());
    for (const ir::ExprId operand : node.operands) operands.push_back(bounds[operand]);
    if (node.op == ir::Op::Select) operands[0].value = 1;
    bounds[id] = ir::is_event(node.op) ? backends::Bounded{0, 0, 1}
                                       : backends::evaluate_bounded(node, operands);
  }
  return std::isfinite(bounds[amount].high) ? bounds[amount].high : 0;
}

}  // namespace

Markings::Markings(ir::Network network, double shortest, Meter& meter)
    : network_([&] {
        // The expression for the goal must exist before any value is kept.
        if (const auto goal = goal_of(network)) network.exprs.leaf(ir::Op::Variable, *goal);
        return std::move(network);
      }()),
      meter_(meter),
      legs_(legs_of_all(network_)),
      timebase_(shortest_of(scales_of(network_, legs_), shortest)),
      goal_(goal_of(network_)),
      instants_(network_, legs_, goal_, meter),
      paces_(network_.clocks.size()) {
  for (const double scale : scales_of(network_, legs_)) {
    slowest_ = std::max(slowest_, timebase_.ticks(scale));
  }
  for (ir::ClockId id = 0; id < network_.clocks.size(); ++id) {
    const auto* calendar = std::get_if<ir::Calendar>(&network_.clocks[id].timing);
    if (calendar == nullptr) continue;
    const Ticks period = timebase_.ticks(calendar->times.period);
    calendars_.emplace_back(id, timebase_.ticks(calendar->times.first), period);
    paces_[id] = 1 / in_units(period);
  }
  choose_gauges();
}

void Markings::choose_gauges() {
  if (network_.probes.empty()) return;
  ir::match(
      network_.probes[0].watch,
      [&](const ir::Passage& goal) {
        rates_ = {network_.exprs.leaf(ir::Op::Variable, goal.reached)};
      },
      [&](const ir::Snapshot& snapshot) { rates_ = {snapshot.event}; },
      [&](const ir::Total& total) {
        for (const ir::RewardId reward : total.rewards) {
          gauge_of_[reward] = rates_.size();
          rates_.push_back(network_.rewards[reward].rate);
        }
      });
  // The marking that earns most may be too rare to be met.
  for (const ir::ExprId rate : rates_) highest_levels_.push_back(highest_value(network_, rate));
  highest_impulses_.resize(rates_.size());
  ir::for_each_block(network_, [this](const ir::Block& block) {
    std::map<std::size_t, Real> sums;
    ir::for_each_statement(block, [&](const ir::Statement& statement) {
      const auto* earn = std::get_if<ir::Earn>(&statement.form);
      if (earn == nullptr || !gauge_of_.contains(earn->reward)) return;
      const std::size_t gauge = gauge_of_[earn->reward];
      sums[gauge] += highest_value(network_, earn->amount);
      highest_impulses_[gauge] = std::max(highest_impulses_[gauge], sums[gauge]);
    });
  });
}

const std::vector<Move>& Markings::start() {
  if (!start_) start_ = moves_for(instants_.start(), nullptr);
  return *start_;
}

const std::vector<Move>& Markings::moves(MarkingId from, const std::vector<ir::ClockId>& due) {
  Marking& source = markings_[from];
  if (const auto known = source.moves.find(due); known != source.moves.end()) return known->second;
  std::vector<Move> found = moves_for(instants_.fire(*source.state, due), &source);
  return source.moves[due] = std::move(found);
}

std::vector<ir::ClockId> Markings::clocks_of(MarkingId id) const {
  std::vector<ir::ClockId> clocks;
  if (markings_[id].is_final) return clocks;
  for (const Marking::Race& race : markings_[id].races) clocks.push_back(race.clock);
  for (const Marking::Timer& timer : markings_[id].timers) clocks.push_back(timer.clock);
  for (const auto& [clock, first, period] : calendars_) clocks.push_back(clock);
  std::ranges::sort(clocks);
  return clocks;
}

MarkingId Markings::intern(State state) {
  const std::size_t variables = network_.variables.size();
  if (goal_ && state[*goal_] != 0) {
    for (ir::VariableId id = 0; id < variables; ++id) state[id] = network_.variables[id].initial;
    std::fill(state.begin() + static_cast<std::ptrdiff_t>(variables), state.end(), 0);
    state[*goal_] = 1;
  }
  const ir::Valuation& values = instants_.values_in(state);
  for (ir::ClockId id = 0; id < network_.clocks.size(); ++id) {
    const auto* timer = std::get_if<ir::Timer>(&network_.clocks[id].timing);
    int& leg = state[variables + id];
    leg = timer == nullptr || !values.holds(timer->enabled) ? 0 : std::max(leg, fresh_leg(leg));
  }
  meter_.spend(static_cast<double>(500 + 20 * state.size()));
  const auto [entry, is_new] = ids_.try_emplace(std::move(state), markings_.size());
  if (!is_new) return entry->second;
  try {
    markings_.push_back(describe(entry->first));
  } catch (...) {
    ids_.erase(entry);
    throw;
  }
  return entry->second;
}

Marking Markings::describe(const State& state) {
  const ir::Valuation& values = instants_.values_in(state);
  Marking marking{.state = &state, .is_goal = goal_ && state[*goal_] != 0};
  for (std::size_t gauge = 0; gauge < rates_.size(); ++gauge) {
    marking.levels.push_back(values[rates_[gauge]]);
    highest_levels_[gauge] = std::max<Real>(highest_levels_[gauge], marking.levels.back());
  }
  for (ir::ClockId id = 0; id < network_.clocks.size() && !marking.is_goal; ++id) {
    const auto* timer = std::get_if<ir::Timer>(&network_.clocks[id].timing);
    if (timer == nullptr || !values.holds(timer->enabled) || values[timer->speed] == 0) continue;
    const double speed = values[timer->speed];
    const int leg = state[network_.variables.size() + id];
    const ir::Law& law = legs_[id][static_cast<std::size_t>(leg)].law;
    if (const auto* exponential = law.as<ir::Exponential>()) {
      const Real rate = timebase_.hours_in_unit() * exponential->rate * speed;
      if (rate > 0) marking.races.push_back({id, rate});
      marking.total_rate += rate;
      paces_[id] = std::max(paces_[id], rate);
      continue;
    }
    const Duration& duration =
        durations_.try_emplace({id, leg, speed}, law, speed, timebase_, meter_).first->second;
    marking.timers.push_back({id, &duration, speed});
    // A leg that takes no time makes a geometric number of firings at once.
    paces_[id] =
        std::max(paces_[id], duration.pace / (1 - (legs_[id].size() > 1 ? legs_[id][0].ends : 0)));
  }
  marking.is_final =
      marking.is_goal || (marking.races.empty() && marking.timers.empty() && calendars_.empty());
  bytes_ += 400 + sizeof(int) * state.size() + 32 * (marking.races.size() + marking.timers.size());
  meter_.check_memory(bytes_);
  return marking;
}

std::vector<std::optional<std::size_t>> Markings::heirs_of(const Marking& source,
                                                           const State& ending,
                                                           const Marking& target) const {
  std::vector<std::optional<std::size_t>> heirs(target.timers.size());
  for (std::size_t i = 0; i < source.timers.size() && !target.is_goal; ++i) {
    const auto [clock, duration, speed] = source.timers[i];
    const ir::Clock& declared = network_.clocks[clock];
    if (ending[network_.variables.size() + clock] < 0) continue;
    const auto heir = std::ranges::find(target.timers, clock, &Marking::Timer::clock);
    if (heir != target.timers.end() && heir->duration == duration) {
      heirs[static_cast<std::size_t>(heir - target.timers.begin())] = i;
    } else if (instants_.values().holds(std::get<ir::Timer>(declared.timing).enabled)) {
      throw Refused(declared.span,
                    "`" + declared.name +
                        "` can pause or change its speed while it runs, "
                        "which in a stochastic time Petri net only an exponential time can");
    }
  }
  return heirs;
}

std::vector<Move> Markings::moves_for(const Endings& endings, const Marking* source) {
  std::vector<Move> moves;
  for (const auto& [state, ending] : endings) {
    Move move{intern(state), ending.chance};
    const Marking& target = markings_[move.target];
    move.heirs = source != nullptr ? heirs_of(*source, state, target)
                                   : decltype(move.heirs)(target.timers.size());
    if (target.is_final) move.amounts.emplace_back(ended_channel, 1);
    for (std::size_t gauge = 0; gauge < rates_.size(); ++gauge) {
      const Real change =
          Real{target.levels[gauge]} - (source != nullptr ? source->levels[gauge] : 0);
      if (change != 0) move.amounts.emplace_back(level_channel(gauge), change);
    }
    for (const auto& [reward, amount] : ending.earnings) {
      const auto gauge = gauge_of_.find(reward);
      if (gauge == gauge_of_.end() || amount == 0) continue;
      move.amounts.emplace_back(impulse_channel(gauge->second), amount / ending.chance);
      Real& highest = highest_impulses_[gauge->second];
      highest = std::max(highest, amount / ending.chance);
    }
    const auto same = std::ranges::find_if(moves, [&](const Move& other) {
      return other.target == move.target && other.heirs == move.heirs &&
             other.amounts == move.amounts;
    });
    meter_.spend(static_cast<double>(300 + 3 * moves.size()));
    if (same != moves.end()) {
      same->chance += move.chance;
      continue;
    }
    bytes_ += 200 + 16 * move.heirs.size() + 32 * move.amounts.size();
    moves.push_back(std::move(move));
  }
  return moves;
}

Markings::Extremes Markings::extremes(std::size_t gauge) const {
  const Real impulse = highest_impulses_[gauge];
  return {highest_levels_[gauge], impulse * std::accumulate(paces_.begin(), paces_.end(), Real{0}),
          impulse * static_cast<Real>(1 + paces_.size())};
}

Ticks Markings::longest_within(Ticks limit) const {
  Ticks found = 0;
  for (const auto& [key, duration] : durations_) {
    if (duration.longest <= limit) found = std::max(found, duration.longest);
  }
  return found;
}

}  // namespace ftm::stpn
