#include "backends/sim/machine.h"

#include <algorithm>
#include <cmath>

#include "backends/common/laws.h"
#include "backends/sim/conventions.h"
#include "ir/overloaded.h"
#include "runtime/laws.h"

namespace ftm::sim {

using ir::forever;

Samplers make_samplers(const ir::Network& network) {
  Samplers samplers;
  for (const ir::Clock& clock : network.clocks) {
    const auto* timer = std::get_if<ir::Timer>(&clock.timing);
    if (timer != nullptr && timer->window) {
      const auto [from, to] = *timer->window;
      samplers.push_back(runtime::confined(backends::make_distribution(timer->law), from, to));
    } else {
      samplers.push_back(timer != nullptr ? backends::make_sampler(timer->law) : nullptr);
    }
  }
  return samplers;
}

Machine::Machine(const ir::Network& network, const sampling::Recording& recording,
                 const Samplers& samplers)
    : network_(network),
      recording_(recording),
      samplers_(samplers),
      fresh_reads_(network.exprs.size()),
      values_(network) {
  for (const ir::Clock& clock : network.clocks) {
    can_tie_.push_back(can_tie(clock));
    ClockState& state = initial_clocks_.emplace_back();
    if (const auto* calendar = std::get_if<ir::Calendar>(&clock.timing)) {
      state.grid = {to_ticks(calendar->times.first), to_ticks(calendar->times.period)};
      state.next = state.grid.first;
    }
  }
  for (std::size_t i = 0; i < fresh_reads_.size(); ++i) {
    const ir::Node& node = network.exprs[ir::expr_id(i)];
    std::vector<ir::ExprId>& reads = fresh_reads_[i];
    for (const ir::ExprId operand : node.operands) {
      reads.insert(reads.end(), fresh_reads_[index_of(operand)].begin(),
                   fresh_reads_[index_of(operand)].end());
    }
    if (node.op == ir::Op::Chance ||
        (node.op == ir::Op::Variable && network.variables[node.index].stopwatch)) {
      reads.push_back(ir::expr_id(i));
    }
    std::ranges::sort(reads);
    reads.erase(std::ranges::unique(reads).begin(), reads.end());
  }
  for (const double time : recording.checkpoints) checkpoints_.push_back(to_ticks(time));
  for (const auto& passage : recording.passages) horizons_.push_back(to_ticks(passage.horizon));
}

double Machine::hours() const { return now_ / ticks_per_hour; }

bool Machine::run(const runtime::RandomStream& random, std::span<double> row,
                  const std::atomic<bool>& stop) {
  random_ = random;
  begin(row);
  for (std::int64_t instants = 1;; ++instants) {
    end_instant();
    const auto first = std::ranges::min_element(clocks_, {}, &ClockState::due);
    const double next = first == clocks_.end() ? forever : first->due;
    record_checkpoints_before(next);
    const double end = end_of_run();
    if (next == forever || next > end * instant_end) {
      if (end != forever) now_ = std::max(now_, end);
      return true;
    }
    if (instants % instants_between_polls == 0) {
      if (stop.load(std::memory_order_relaxed)) return false;
      if (instants > most_instants_in_a_run) throw endless_run(network_, end == forever, now_);
    }
    now_ = next;
    fire(static_cast<ir::ClockId>(first - clocks_.begin()));
  }
}

void Machine::begin(std::span<double> row) {
  values_.reset();
  for (std::size_t i = 0; i < recording_.open_constants.size(); ++i) {
    values_.change(recording_.open_constants[i], inputs->constants[i]);
  }
  cursors_ = recording_.streams;
  clocks_ = initial_clocks_;
  accounts_.assign(network_.rewards.size(), {});
  stamps_.assign(network_.variables.size(), 0);
  row_ = row;
  std::ranges::fill(row.first(horizons_.size()), forever);
  next_checkpoint_ = 0;
  now_ = 0;
  execute(network_.start);
}

void Machine::execute(const ir::Block& block) {
  for (const ir::Statement& statement : block) {
    ir::match(
        statement.form, [&](const ir::Assign& assignment) { assign(assignment); },
        [&](const ir::Restart& restart) { clocks_[restart.clock] = {}; },
        [&](const ir::Earn& earn) {
          accounts_[earn.reward].total += values_[earn.amount];
          if (on_earn) on_earn(earn.reward, values_[earn.amount]);
        },
        [&](const ir::Branch& branch) {
          execute(decide(branch.condition) ? branch.then : branch.otherwise);
        });
  }
}

void Machine::assign(const ir::Assign& assign) {
  const ir::Variable& variable = network_.variables[assign.variable];
  if (variable.stopwatch) stamps_[assign.variable] = now_;
  const int value = static_cast<int>(values_[assign.value]);
  if (value < variable.min || value > variable.max)
    throw ir::Bug(variable.name + " left its range");
  if (value == values_.variable(assign.variable)) return;
  values_.assign(assign.variable, value);
  if (on_change) on_change(assign.variable, value);
}

bool Machine::decide(ir::ExprId condition) {
  for (const ir::ExprId id : fresh_reads_[index_of(condition)]) {
    const ir::Node& node = network_.exprs[id];
    if (node.op == ir::Op::Chance) {
      const double draw = cursors_.empty()
                              ? random_.uniform()
                              : runtime::next_uniform(random_.state[0], cursors_[node.index]);
      values_.change(id, draw < values_[node.operands[0]] ? 1 : 0);
    } else {
      values_.change(id, read_stopwatch(node.index));
    }
  }
  return values_.holds(condition);
}

double Machine::read_stopwatch(ir::VariableId id) const {
  double start = stamps_[id];
  for (const ir::Periodic& times : network_.variables[id].stopwatch->resets) {
    const double first = to_ticks(times.first);
    const double period = to_ticks(times.period);
    const double number = std::floor((now_ * instant_start - first) / period);
    if (number >= 0) start = std::max(start, first + number * period);
  }
  return (now_ - start) / ticks_per_hour;
}

void Machine::fire(ir::ClockId first) {
  if (!can_tie_[first]) {
    clocks_[first] = {};
    execute(network_.clocks[first].body);
    return;
  }
  for (ir::ClockId id = 0; id < clocks_.size(); ++id) {
    if (can_tie_[id] && takes_part(id)) execute(network_.clocks[id].body);
  }
}

/// Whether the clock fires in this instant; if so, its time is used up.
bool Machine::takes_part(ir::ClockId id) {
  ClockState& clock = clocks_[id];
  if (const auto* timer = std::get_if<ir::Timer>(&network_.clocks[id].timing)) {
    if (clock.due > now_ * instant_end || !values_.holds(timer->enabled)) return false;
    clock = {};
    return true;
  }
  // Even a calendar that is not needed takes part: the others may give it something to do.
  catch_up(clock, now_ * instant_start);
  if (clock.next > now_ * instant_end) return false;
  clock.number += 1;
  clock.next = clock.grid.first + clock.number * clock.grid.period;
  return true;
}

void Machine::catch_up(ClockState& calendar, double time) {
  if (calendar.next >= time) return;
  calendar.number = std::ceil((time - calendar.grid.first) / calendar.grid.period);
  calendar.next = calendar.grid.first + calendar.number * calendar.grid.period;
}

void Machine::end_instant() {
  settle();
  for (ir::ClockId id = 0; id < clocks_.size(); ++id) {
    const auto& timing = network_.clocks[id].timing;
    if (const auto* timer = std::get_if<ir::Timer>(&timing)) {
      update_timer(id, *timer);
    } else if (values_.holds(std::get<ir::Calendar>(timing).needed)) {
      catch_up(clocks_[id], now_);
      clocks_[id].due = clocks_[id].next;
    } else {
      clocks_[id].due = forever;
    }
  }
  for (ir::RewardId id = 0; id < accounts_.size(); ++id) {
    const double rate = values_[network_.rewards[id].rate];
    if (rate != accounts_[id].rate) accounts_[id] = {balance(id, now_), rate, now_};
  }
  for (std::size_t i = 0; i < horizons_.size(); ++i) {
    if (row_[i] == forever && values_.variable(recording_.passages[i].reached) != 0) {
      row_[i] = hours();
    }
  }
}

void Machine::settle() {
  const auto is_ready = [this](const ir::Rule& rule) { return values_.holds(rule.guard); };
  for (std::int64_t steps = 1;; ++steps) {
    const auto rule = std::ranges::find_if(network_.rules, is_ready);
    if (rule == network_.rules.end()) return;
    // A task or a trigger makes a better culprit than the gates that follow it.
    const bool is_requested = network_.exprs[rule->guard].op == ir::Op::Variable;
    if (steps > most_steps_in_an_instant(network_) * (is_requested ? 1 : 2)) {
      throw zero_time_loop(network_, rule - network_.rules.begin(), now_);
    }
    execute(rule->body);
  }
}

void Machine::update_timer(ir::ClockId id, const ir::Timer& timer) {
  ClockState& clock = clocks_[id];
  if (!values_.holds(timer.enabled)) {
    clock = {};
    return;
  }
  const double speed = values_[timer.speed];
  if (speed == clock.speed) return;
  if (clock.speed == no_time) {
    clock.left = draw(id, timer);
  } else if (clock.speed > 0) {
    clock.left = std::max(clock.due - now_, 0.0) * clock.speed;
  }
  clock.speed = speed;
  clock.due = speed > 0 ? now_ + clock.left / speed : forever;
}

double Machine::draw(ir::ClockId id, const ir::Timer& timer) {
  const ir::Law& law = timer.law;
  const std::optional<std::size_t> open = place_among(recording_.open_clocks, id);
  const runtime::Sampler& sampler = open ? *inputs->samplers[*open] : *samplers_[id];
  if (const auto* exponential = law.as<ir::Exponential>();
      exponential != nullptr && !timer.window && !open) {
    const double draw = cursors_.empty()
                            ? random_.exponential()
                            : runtime::next_exponential(random_.state[0], cursors_[id]);
    return draw * (ticks_per_hour / exponential->rate);
  }
  if (const auto* fixed = law.as<ir::Fixed>(); fixed != nullptr && !open)
    return to_ticks(fixed->time);
  if (cursors_.empty()) return draw_ticks(sampler, random_);
  runtime::RandomStream numbers = runtime::next_numbers(random_.state[0], cursors_[id]);
  return draw_ticks(sampler, numbers);
}

double Machine::balance(ir::RewardId id, double time) const {
  const Account& account = accounts_[id];
  return account.total + account.rate * ((time - account.since) / ticks_per_hour);
}

void Machine::record_checkpoints_before(double time) {
  for (; next_checkpoint_ < checkpoints_.size(); ++next_checkpoint_) {
    const double checkpoint = checkpoints_[next_checkpoint_];
    if (time <= checkpoint * instant_end) return;
    for (std::size_t i = 0; i < recording_.gauges.size(); ++i) {
      row_[recording_.column(next_checkpoint_, i)] = ir::match(
          recording_.gauges[i], [&](ir::ExprId event) { return values_[event]; },
          [&](ir::RewardId reward) { return balance(reward, checkpoint); });
    }
  }
}

double Machine::end_of_run() const {
  double end = checkpoints_.empty() ? -1 : checkpoints_.back();
  for (std::size_t i = 0; i < horizons_.size(); ++i) {
    if (row_[i] == forever) end = std::max(end, horizons_[i]);
  }
  return end;
}

}  // namespace ftm::sim
