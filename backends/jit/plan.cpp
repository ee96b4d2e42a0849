#include "backends/jit/plan.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "backends/common/laws.h"
#include "backends/sim/conventions.h"
#include "ir/valuation.h"
#include "ir/walk.h"

namespace ftm::jit {
namespace {

/// Statements and expression nodes, past which one function would take too long to compile.
constexpr std::size_t largest_inlined_model = 900;
constexpr std::size_t most_clocks_without_tournament = 6;
/// The share of all firings that makes a clock worth comparing on its own.
constexpr double hot_share = 0.15;

std::size_t allocate(Plan& plan, std::size_t words) {
  plan.initial_state.resize(plan.initial_state.size() + words);
  return plan.initial_state.size() - words;
}

void set_real(Plan& plan, std::size_t word, double value) {
  plan.initial_state[word] = std::bit_cast<std::uint64_t>(value);
}

/// A clock that has to wait for something else is taken to fire seldom.
double frequency_of(const ir::Clock& clock, const ir::Valuation& initial) {
  if (const auto* calendar = std::get_if<ir::Calendar>(&clock.timing)) {
    return initial.holds(calendar->needed) ? 1 / calendar->times.period : 0;
  }
  const auto& timer = std::get<ir::Timer>(clock.timing);
  const auto distribution = backends::make_distribution(timer.law);
  return distribution && initial.holds(timer.enabled) ? 1 / distribution->mean() : 0;
}

void lay_out_values(Plan& plan) {
  const ir::Network& network = plan.network;
  allocate(plan, HeaderSize);
  for (const ir::Variable& variable : network.variables) {
    plan.initial_state.push_back(static_cast<std::uint64_t>(std::int64_t{variable.initial}));
  }
  plan.cursors = allocate(plan, plan.recording.streams.size());
  std::ranges::copy(plan.recording.streams, plan.initial_state.data() + plan.cursors);
  plan.inputs =
      allocate(plan, plan.recording.open_clocks.size() + plan.recording.open_constants.size());
  plan.accounts = allocate(plan, network.rewards.size() * AccountSize);
  plan.clocks = allocate(plan, network.clocks.size() * ClockSize);
  for (ir::ClockId id = 0; id < network.clocks.size(); ++id) {
    set_real(plan, plan.clock_word(id, DueWord), ir::forever);
    if (const auto* calendar = std::get_if<ir::Calendar>(&network.clocks[id].timing)) {
      set_real(plan, plan.clock_word(id, NextWord), sim::to_ticks(calendar->times.first));
    } else {
      set_real(plan, plan.clock_word(id, SpeedWord), sim::no_time);
    }
  }
}

void lay_out_schedule(Plan& plan, const ir::Valuation& initial) {
  const std::vector<ir::Clock>& clocks = plan.network.clocks;
  std::vector<double> frequencies(clocks.size());
  std::ranges::transform(clocks, frequencies.begin(), [&initial](const ir::Clock& clock) {
    return frequency_of(clock, initial);
  });
  const double total = std::accumulate(frequencies.begin(), frequencies.end(), 0.0);
  std::vector<ir::ClockId> cold;
  for (ir::ClockId id = 0; id < clocks.size(); ++id) {
    const bool is_hot =
        clocks.size() <= most_clocks_without_tournament || frequencies[id] > hot_share * total;
    (is_hot ? plan.hot_clocks : cold).push_back(id);
  }
  plan.leaves.resize(clocks.size());
  if (cold.empty()) return;
  // With all leaves at one depth, the processor predicts the end of each replay.
  const std::size_t width = std::bit_ceil(cold.size());
  plan.tournament = allocate(plan, 4 * width);
  for (std::size_t node = 1; node < 2 * width; ++node) {
    set_real(plan, *plan.tournament + 2 * node, ir::forever);
  }
  for (std::size_t i = 0; i < cold.size(); ++i) {
    plan.leaves[cold[i]] = width + i;
    plan.initial_state[*plan.tournament + 2 * (width + i) + 1] = cold[i];
  }
}

void lay_out_agenda(Plan& plan, Agenda& agenda) {
  if (agenda.is_small()) return;
  agenda.words = allocate(plan, agenda.word_count());
  agenda.summary = allocate(plan, agenda.summary_count());
  for (const std::size_t item : agenda.initial_items) {
    plan.initial_state[agenda.words + item / 64] |= std::uint64_t{1} << item % 64;
    plan.initial_state[agenda.summary + item / 64 / 64] |= std::uint64_t{1} << item / 64 % 64;
  }
}

void find_readers(Plan& plan, const ir::Valuation& initial) {
  const ir::Network& network = plan.network;
  plan.rules_reading.resize(network.variables.size());
  plan.updates_reading.resize(network.variables.size());
  // The first of the expressions says whether there is anything to do.
  const auto add = [&](Agenda& agenda, auto& readers, const std::vector<ir::ExprId>& exprs) {
    for (const ir::VariableId variable : variables_read(network.exprs, exprs)) {
      readers[variable].push_back(agenda.size);
    }
    if (initial.holds(exprs[0]) || !plan.recording.open_constants.empty())
      agenda.initial_items.push_back(agenda.size);
    ++agenda.size;
  };
  for (const ir::Rule& rule : network.rules) {
    add(plan.rules, plan.rules_reading, {rule.guard});
    plan.guard_sizes.push_back(network.exprs.cone(rule.guard).size());
  }
  for (const ir::Clock& clock : network.clocks) {
    const auto* timer = std::get_if<ir::Timer>(&clock.timing);
    add(plan.updates, plan.updates_reading,
        timer != nullptr ? std::vector{timer->enabled, timer->speed}
                         : std::vector{std::get<ir::Calendar>(clock.timing).needed});
  }
  for (const ir::Reward& reward : network.rewards) {
    add(plan.updates, plan.updates_reading, {reward.rate});
  }
  for (const auto& passage : plan.recording.passages) {
    plan.updates_reading[passage.reached].push_back(plan.updates.size++);
  }
}

}  // namespace

Plan::Plan(const ir::Network& network, const sampling::Recording& recording)
    : network(network), recording(recording) {
  updates.own_register = UpdatesRegister;
  const ir::Valuation initial(network);
  find_readers(*this, initial);
  lay_out_values(*this);
  lay_out_schedule(*this, initial);
  lay_out_agenda(*this, rules);
  lay_out_agenda(*this, updates);

  std::size_t size = std::accumulate(guard_sizes.begin(), guard_sizes.end(), 4 * updates.size);
  for_each_block(network, [&size](const ir::Block& block) {
    for_each_statement(block, [&size](const ir::Statement&) { size += 2; });
  });
  is_inlined = size <= largest_inlined_model;
}

}  // namespace ftm::jit
