#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "ir/passes/flags.h"
#include "ir/passes/passes.h"
#include "ir/walk.h"

// A variable that an exponential timer sets and a calendar resets may flicker thousands of times
// while nothing can see it. Its timer then sleeps. When it comes into view, one draw decides
// whether the timer would have fired since the last reset.
namespace ftm::ir {
namespace {

struct Flicker {
  ClockId timer = 0;
  double rate = 0;
  /// The value from which the timer runs, and the one that it sets.
  ExprId low = never;
  ExprId high = never;
  /// The calendars that reset it whatever the state, and how often other calendars touch it.
  std::vector<Periodic> resets;
  double other_ticks = 0;

  VariableId awake = 0;
  VariableId stopwatch = 0;
};

using Flickers = std::map<VariableId, Flicker>;

/// The expressions that are read only when no rule of a higher priority can fire.
std::vector<ExprId> settled_roots(const Network& network, const Flickers& flickers) {
  std::vector<bool> is_own(network.clocks.size());
  for (const auto& [variable, flicker] : flickers) is_own[flicker.timer] = true;
  std::vector<ExprId> roots;
  roots.reserve(network.rules.size());
  for (const Rule& rule : network.rules) roots.push_back(rule.guard);
  for (const Reward& reward : network.rewards) roots.push_back(reward.rate);
  for (const Probe& probe : network.probes) {
    if (const auto* snapshot = std::get_if<Snapshot>(&probe.watch))
      roots.push_back(snapshot->event);
  }
  for (ClockId id = 0; id < network.clocks.size(); ++id) {
    const auto* timer = std::get_if<Timer>(&network.clocks[id].timing);
    if (timer != nullptr && !is_own[id]) roots.insert(roots.end(), {timer->enabled, timer->speed});
  }
  return roots;
}

/// Variables that only the bodies of rules read, and that are 0 again by the end of each instant.
std::vector<bool> find_passing_notes(Network& network) {
  std::map<ExprId, VariableId> resetting_guards;
  for (const Rule& rule : network.rules) {
    const auto* reset = rule.body.size() == 1 ? std::get_if<Assign>(&rule.body[0].form) : nullptr;
    if (reset == nullptr || reset->value != never) continue;
    ExprPool& exprs = network.exprs;
    const ExprId is_zero =
        exprs.apply(Op::Equal, {exprs.leaf(Op::Variable, reset->variable), never});
    if (rule.guard == exprs.negation(is_zero)) resetting_guards[rule.guard] = reset->variable;
  }
  std::vector<ExprId> others = settled_roots(network, {});
  std::erase_if(others, [&](ExprId root) { return resetting_guards.contains(root); });
  std::vector<bool> is_note(network.variables.size());
  for (const auto& [guard, variable] : resetting_guards) is_note[variable] = true;
  for (const VariableId variable : variables_read(network.exprs, others)) is_note[variable] = false;
  return is_note;
}

Flickers find_timers(Network& network) {
  const std::vector<bool> is_note = find_passing_notes(network);
  const auto takes_note = [&is_note](const Statement& statement) {
    const auto* assign = std::get_if<Assign>(&statement.form);
    return assign != nullptr && is_note[assign->variable];
  };
  Flickers flickers;
  for (ClockId id = 0; id < network.clocks.size(); ++id) {
    const Block& body = network.clocks[id].body;
    const auto* timer = std::get_if<Timer>(&network.clocks[id].timing);
    const auto* law = timer != nullptr ? timer->law.as<Exponential>() : nullptr;
    const auto* move = body.empty() ? nullptr : std::get_if<Assign>(&body.back().form);
    if (law == nullptr || move == nullptr || timer->speed != always ||
        !std::all_of(body.begin(), body.end() - 1, takes_note)) {
      continue;
    }
    const Variable& variable = network.variables[move->variable];
    ExprPool& exprs = network.exprs;
    const ExprId low = exprs.constant(variable.min);
    const ExprId high = exprs.constant(variable.min + 1);
    const ExprId is_low = exprs.apply(Op::Equal, {exprs.leaf(Op::Variable, move->variable), low});
    if (variable.initial == variable.min && variable.max == variable.min + 1 &&
        timer->enabled == is_low && move->value == high) {
      flickers[move->variable] = {id, law->rate, low, high};
    }
  }
  return flickers;
}

/// A body, or a timer that may tie, can read a variable before a rule has woken it.
void drop_those_read_unsettled(const Network& network, Flickers& flickers) {
  std::vector<ExprId> reads;
  for_each_block(network, [&](const Block& block) {
    for_each_statement(block, [&](const Statement& statement) {
      if (const auto* branch = std::get_if<Branch>(&statement.form))
        reads.push_back(branch->condition);
      if (const auto* earn = std::get_if<Earn>(&statement.form)) reads.push_back(earn->amount);
      const auto* assign = std::get_if<Assign>(&statement.form);
      if (assign == nullptr || network.exprs.constant_value(assign->value)) return;
      reads.push_back(assign->value);
      flickers.erase(assign->variable);
    });
  });
  for (const Clock& clock : network.clocks) {
    const auto* timer = std::get_if<Timer>(&clock.timing);
    if (timer != nullptr && has_atoms(timer->law))
      reads.insert(reads.end(), {timer->enabled, timer->speed});
  }
  for (const VariableId variable : variables_read(network.exprs, reads)) flickers.erase(variable);
}

void keep_those_that_pay(const Network& network, Flickers& flickers) {
  const std::vector<std::optional<Flag>> flags = find_flags(network);
  for (const Schedule& schedule : find_schedules(network, flags)) {
    for (const VariableId flag : schedule.raised) {
      for (const Statement& outer : network.rules[flags[flag]->rule].body) {
        for_each_statement({outer}, [&](const Statement& statement) {
          const auto* assign = std::get_if<Assign>(&statement.form);
          const auto entry = assign != nullptr ? flickers.find(assign->variable) : flickers.end();
          if (entry == flickers.end() || assign->value != entry->second.low) return;
          if (std::holds_alternative<Assign>(outer.form)) {
            entry->second.resets.push_back(schedule.times);
          } else {
            entry->second.other_ticks += 1 / schedule.times.period;
          }
        });
      }
    }
  }
  // Those other calendars can no longer skip a tick.
  std::erase_if(flickers, [](const auto& entry) {
    const Flicker& flicker = entry.second;
    double resets = 0;
    for (const Periodic& times : flicker.resets) resets += 1 / times.period;
    return flicker.rate < resets / 10 || std::min(flicker.rate, resets) <= flicker.other_ticks;
  });
}

/// Finds for each flickering variable an event without which its value changes no root.
class Visibility {
 public:
  Visibility(Network& network, const Flickers& flickers)
      : exprs_(network.exprs),
        users_(exprs_.size()),
        is_root_(exprs_.size()),
        flickers_(exprs_.size()) {
    const std::vector<ExprId> roots = settled_roots(network, flickers);
    for (const ExprId root : roots) is_root_[index_of(root)] = true;
    for (const ExprId id : exprs_.cone(roots)) {
      const Node& node = exprs_[id];
      flickers_[index_of(id)] = node.op == Op::Variable && flickers.contains(node.index);
      for (const ExprId operand : node.operands) {
        users_[index_of(operand)].push_back(id);
        if (flickers_[index_of(operand)]) flickers_[index_of(id)] = true;
      }
    }
  }

  /// Each way up from the variable is open only while the other inputs of its first And hold.
  ExprId of(VariableId variable) {
    std::vector<ExprId> openings;
    std::set<ExprId> waiting{exprs_.leaf(Op::Variable, variable)};
    while (!waiting.empty()) {
      const ExprId id = waiting.extract(waiting.begin()).value();
      std::vector<ExprId> steady = exprs_[id].operands;
      std::erase_if(steady, [this](ExprId operand) { return flickers_[index_of(operand)]; });
      if (exprs_[id].op == Op::And && !steady.empty()) {
        openings.push_back(exprs_.all(steady));
      } else if (is_root_[index_of(id)]) {
        return always;
      } else {
        waiting.insert(users_[index_of(id)].begin(), users_[index_of(id)].end());
      }
    }
    return exprs_.any(openings);
  }

 private:
  ExprPool& exprs_;
  std::vector<std::vector<ExprId>> users_;
  std::vector<bool> is_root_;
  /// Whether a node reads any flickering variable.
  std::vector<bool> flickers_;
};

/// A reset starts the stopwatch again, and a value set from outside is known.
void track_assignments(Block& block, const Flickers& flickers) {
  Block tracked;
  for (Statement& statement : block) {
    if (auto* branch = std::get_if<Branch>(&statement.form)) {
      track_assignments(branch->then, flickers);
      track_assignments(branch->otherwise, flickers);
    }
    const auto* assign = std::get_if<Assign>(&tracked.emplace_back(std::move(statement)).form);
    const auto entry = assign != nullptr ? flickers.find(assign->variable) : flickers.end();
    if (entry == flickers.end()) continue;
    const Flicker& flicker = entry->second;
    tracked.push_back({assign->value == flicker.low ? Assign{flicker.stopwatch, never}
                                                    : Assign{flicker.awake, always}});
  }
  block = std::move(tracked);
}

std::vector<Rule> put_to_sleep(Network& network, VariableId id, Flicker& flicker, ExprId is_seen) {
  const Variable variable = network.variables[id];
  const std::string subject = variable.name.substr(0, variable.name.rfind('.'));
  flicker.awake = static_cast<VariableId>(network.variables.size());
  flicker.stopwatch = flicker.awake + 1;
  network.variables.push_back({subject + ".awake", variable.span});
  network.variables.push_back(
      {.name = subject + ".unseen", .span = variable.span, .stopwatch = Stopwatch{flicker.resets}});

  ExprPool& exprs = network.exprs;
  const ExprId is_awake = exprs.leaf(Op::Variable, flicker.awake);
  Timer& timer = std::get<Timer>(network.clocks[flicker.timer].timing);
  timer.enabled = exprs.all({timer.enabled, is_awake});
  const ExprId exponent = exprs.apply(
      Op::Multiply, {exprs.constant(-flicker.rate), exprs.leaf(Op::Variable, flicker.stopwatch)});
  const ExprId has_fired = exprs.apply(
      Op::Chance, {exprs.apply(Op::Subtract, {always, exprs.apply(Op::Exp, {exponent})})});
  return {
      {subject + ".wake", variable.span, exprs.all({is_seen, exprs.negation(is_awake)}),
       Block{{Assign{flicker.awake, always}}, {Branch{has_fired, {{Assign{id, flicker.high}}}}}}},
      {subject + ".sleep", variable.span, exprs.all({timer.enabled, exprs.negation(is_seen)}),
       Block{{Assign{flicker.awake, never}}, {Assign{flicker.stopwatch, never}}}}};
}

}  // namespace

void sample_lazily(Network& network) {
  Flickers flickers = find_timers(network);
  drop_those_read_unsettled(network, flickers);
  keep_those_that_pay(network, flickers);
  if (flickers.empty()) return;

  Visibility visibility(network, flickers);
  std::vector<Rule> rules;
  Flickers sleepers;
  for (auto& [variable, flicker] : flickers) {
    const ExprId is_seen = visibility.of(variable);
    if (is_seen == always) continue;
    std::ranges::move(put_to_sleep(network, variable, flicker, is_seen), std::back_inserter(rules));
    sleepers[variable] = flicker;
  }
  track_assignments(network.start, sleepers);
  for (Clock& clock : network.clocks) track_assignments(clock.body, sleepers);
  for (Rule& rule : network.rules) track_assignments(rule.body, sleepers);
  network.rules.insert(network.rules.begin(), rules.begin(), rules.end());
}

}  // namespace ftm::ir
