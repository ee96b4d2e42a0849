#include "backends/export/chain.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "backends/export/inexpressible.h"
#include "backends/export/stages.h"
#include "backends/export/step.h"
#include "backends/export/terms.h"
#include "ir/error.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;
using ir::VariableId;

constexpr std::size_t few_variables = 48;
/// In steps of the decision diagrams.
constexpr std::size_t most_chain_work = 100'000'000;

/// A variable that records the first onset of an event. Where no onset can be undone within its
/// instant, the chain does without it, as a model written by hand would.
struct Latch {
  ExprId event = ir::never;
  std::size_t rule = 0;
  bool is_needed = false;
};

/// Finds the rules `event and not reached: reached = 1` of variables that no other guard reads.
std::map<VariableId, Latch> find_latches(ir::Network& network) {
  ir::ExprPool& exprs = network.exprs;
  std::map<VariableId, Latch> latches;
  for (std::size_t index = 0; index < network.rules.size(); ++index) {
    const ir::Rule& rule = network.rules[index];
    const auto* assign =
        rule.body.size() == 1 ? std::get_if<ir::Assign>(&rule.body[0].form) : nullptr;
    const auto watches = [&](const ir::Probe& probe) {
      const auto* passage = std::get_if<ir::Passage>(&probe.watch);
      return passage != nullptr && passage->reached == assign->variable;
    };
    if (assign == nullptr || std::ranges::none_of(network.probes, watches)) continue;
    const ExprId reached = exprs.leaf(Op::Variable, assign->variable);
    const Latch latch{substitute(exprs, rule.guard, reached, ir::never), index};
    std::vector<ExprId> others = ir::roots_of(network);
    others.erase(std::ranges::find(others, rule.guard));
    const bool is_read = std::ranges::binary_search(exprs.cone(others), reached);
    if (!latches.try_emplace(assign->variable, latch).second || is_read) {
      latches[assign->variable].is_needed = true;
    }
  }
  return latches;
}

/// No rule comes after the last ones to undo what they saw, so those need no proof.
void drop_last_latch_rules(ir::Network& network, const std::map<VariableId, Latch>& latches) {
  const auto is_last = [&](const auto& entry) {
    return !entry.second.is_needed && entry.second.rule + 1 == network.rules.size();
  };
  while (std::ranges::any_of(latches, is_last)) network.rules.pop_back();
}

class ChainBuilder {
 public:
  ChainBuilder(Chain& chain, std::map<VariableId, Latch>& latches)
      : chain_(chain),
        network_(chain.network),
        exprs_(network_.exprs),
        latches_(latches),
        settled_(network_),
        rates_(network_.rewards.size()),
        openings_(network_.rewards.size()) {}

  /// False if a latch turned out to be needed, and the chain must be built again.
  bool build() {
    for (const VariableId variable : settled_.order) {
      if (!settled_.implied[variable] && !is_dropped(variable))
        chain_.variables.push_back(variable);
    }
    add_starts();
    const ExprId is_open = exprs_.negation(all_answered());
    for (const ir::Clock& clock : network_.clocks) add_command(clock, is_open);
    for (const ir::Probe& probe : network_.probes) add_watched(probe);
    return is_sound_;
  }

 private:
  bool is_dropped(VariableId variable) const {
    return latches_.contains(variable) && !latches_.at(variable).is_needed;
  }

  ExprId target(VariableId reached) {
    return settled_.reduce(exprs_, is_dropped(reached) ? latches_.at(reached).event
                                                       : exprs_.leaf(Op::Variable, reached));
  }

  ExprId all_answered() {
    std::vector<ExprId> targets;
    for (const ir::Probe& probe : network_.probes) {
      const auto* passage = std::get_if<ir::Passage>(&probe.watch);
      targets.push_back(passage != nullptr ? target(passage->reached) : ir::never);
    }
    return exprs_.all(targets);
  }

  /// Takes the dropped latches out of an effect, after checking that their events stand in for
  /// them.
  void drop_latches(Step& step, Effect& effect, bool is_start) {
    for (auto& [variable, latch] : latches_) {
      const auto entry = effect.values.find(variable);
      if (latch.is_needed || entry == effect.values.end()) continue;
      const ExprId event = target(variable);
      const ExprId is_set =
          substitute(exprs_, entry->second, exprs_.leaf(Op::Variable, variable), ir::never);
      const ExprId is_missed = exprs_.all({is_set, is_start ? ir::always : exprs_.negation(event),
                                           exprs_.negation(step.value_after(effect, event))});
      effect.values.erase(entry);
      if (step.agree(is_missed, ir::never)) continue;
      latch.is_needed = true;
      is_sound_ = false;
    }
  }

  void add_destination(std::vector<Destination>& destinations, const Outcome& outcome) {
    const auto same = std::ranges::find(destinations, outcome.effect.values, &Destination::update);
    if (same == destinations.end()) {
      destinations.push_back({outcome.chance, outcome.effect.values});
    } else {
      same->weight = exprs_.apply(Op::Add, {same->weight, outcome.chance});
    }
  }

  void add_starts() {
    Effect initial;
    for (VariableId id = 0; id < network_.variables.size(); ++id) {
      initial.values[id] = exprs_.constant(network_.variables[id].initial);
    }
    Step step(network_, settled_, ir::always);
    try {
      for (Outcome& outcome : step.outcomes(network_.start, initial)) {
        drop_latches(step, outcome.effect, true);
        add_destination(chain_.starts, outcome);
        for (const auto& [reward, amount] : outcome.effect.earnings) {
          openings_[reward] +=
              *exprs_.constant_value(outcome.chance) * *exprs_.constant_value(amount);
        }
      }
    } catch (const TooIntricate&) {
      throw Inexpressible(network_.probes.front().question.span,
                          "export lists the states that the model can start in, and its "
                          "`probability` faults make too many");
    }
  }

  void add_command(const ir::Clock& clock, ExprId is_open) {
    const auto& timer = std::get<ir::Timer>(clock.timing);
    Command command{.name = clock.name};
    ExprId speed = settled_.reduce(exprs_, timer.speed);
    const ExprId enabled = settled_.reduce(exprs_, timer.enabled);
    command.guard = exprs_.all({is_open, enabled, is_positive(speed)});
    const ExprId rate =
        times(exprs_, exprs_.constant(timer.law.as<ir::Exponential>()->rate), speed);
    if (command.guard == ir::never || rate == ir::never) return;
    // Knowing that the top event does not hold shortens the text, but enters every diagram.
    Step step(network_, settled_,
              chain_.variables.size() <= few_variables ? command.guard : enabled);
    try {
      std::map<ir::RewardId, std::vector<ExprId>> earnings;
      for (Outcome& outcome : step.outcomes(clock.body)) {
        drop_latches(step, outcome.effect, false);
        step.keep_in_range(outcome.effect, enabled);
        add_destination(command.destinations, outcome);
        for (const auto& [reward, amount] : outcome.effect.earnings) {
          earnings[reward].push_back(times(exprs_, outcome.chance, amount));
        }
      }
      for (const auto& [reward, amounts] : earnings) {
        const ExprId gain = times(exprs_, rate, exprs_.apply(Op::Add, amounts));
        rates_[reward].push_back(choose(exprs_, {command.guard, gain, ir::never}));
      }
    } catch (const TooIntricate&) {
      throw Inexpressible(clock.span,
                          fmt::format("has no steps that take no time, and too much can follow "
                                      "`{}` within one instant to write it as one step",
                                      clock.name));
    }
    work_ += step.work();
    if (work_ > most_chain_work) {
      throw Inexpressible(clock.span,
                          "has no steps that take no time, and this model is too large to work "
                          "them all out; export a part of it with `--of`");
    }
    std::erase_if(command.destinations, [this](const Destination& to) {
      return to.update.empty() && exprs_.constant_value(to.weight);
    });
    for (Destination& to : command.destinations) {
      to.weight = times(exprs_, rate, to.weight);
    }
    if (!command.destinations.empty()) chain_.commands.push_back(std::move(command));
  }

  /// The event that a speed is above 0. The speed is replaced by what it then is.
  ExprId is_positive(ExprId& speed) {
    const std::optional<Choice> choice = as_choice(exprs_, speed);
    if (choice && (choice->then == ir::never || choice->otherwise == ir::never)) {
      const bool stops = choice->then == ir::never;
      speed = stops ? choice->otherwise : choice->then;
      return exprs_.all(
          {stops ? exprs_.negation(choice->condition) : choice->condition, is_positive(speed)});
    }
    if (ir::is_event(exprs_[speed].op)) return std::exchange(speed, ir::always);
    if (choice && exprs_.constant_value(choice->then) && exprs_.constant_value(choice->otherwise)) {
      return ir::always;
    }
    return exprs_.apply(Op::Less, {ir::never, speed});
  }

  Watched total_of(const ir::Question& question, std::span<const ir::RewardId> rewards) {
    Watched watched{.question = question};
    std::vector<ExprId> rates;
    for (const ir::RewardId reward : rewards) {
      if (!network_.rewards[reward].fees.empty()) throw ir::Bug("a fee has no calendar");
      rates.push_back(settled_.reduce(exprs_, network_.rewards[reward].rate));
      rates.insert(rates.end(), rates_[reward].begin(), rates_[reward].end());
      watched.opening += openings_[reward];
    }
    watched.rate = exprs_.apply(Op::Add, rates);
    if (question.kind == ir::Question::Kind::MeanUnavailability) watched.event = watched.rate;
    return watched;
  }

  void add_watched(const ir::Probe& probe) {
    std::vector<Watched>& watched = chain_.watched;
    ir::match(
        probe.watch,
        [&](const ir::Passage& passage) {
          watched.push_back({.question = probe.question, .event = target(passage.reached)});
        },
        [&](const ir::Snapshot& snapshot) {
          watched.push_back(
              {.question = probe.question, .event = settled_.reduce(exprs_, snapshot.event)});
        },
        [&](const ir::Total& total) {
          watched.push_back(total_of(probe.question, total.rewards));
          if (probe.question.kind != ir::Question::Kind::Causes) return;
          for (const ir::RewardId reward : total.rewards) {
            watched.push_back(total_of(probe.question, {&reward, 1}));
            watched.back().row = network_.rewards[reward].name;
          }
        });
  }

  Chain& chain_;
  ir::Network& network_;
  ir::ExprPool& exprs_;
  std::map<VariableId, Latch>& latches_;
  Settled settled_;
  /// For each reward, what each command adds to it in an hour, and its mean at the start.
  std::vector<std::vector<ExprId>> rates_;
  std::vector<double> openings_;
  std::size_t work_ = 0;
  bool is_sound_ = true;
};

}  // namespace

std::vector<ExprId> Chain::roots() const {
  std::vector<ExprId> roots;
  const auto add = [&roots](const std::vector<Destination>& destinations) {
    for (const Destination& destination : destinations) {
      roots.push_back(destination.weight);
      for (const auto& [variable, value] : destination.update) roots.push_back(value);
    }
  };
  add(starts);
  for (const Command& command : commands) {
    roots.push_back(command.guard);
    add(command.destinations);
  }
  for (const Watched& one : watched) roots.insert(roots.end(), {one.event, one.rate});
  return roots;
}

Chain make_chain(ir::Network network) {
  use_plain_operators(network);
  std::map<VariableId, Latch> latches = find_latches(network);
  drop_last_latch_rules(network, latches);
  expand_stages(network);
  for (;;) {
    Chain chain{.network = network};
    if (ChainBuilder(chain, latches).build()) return chain;
  }
}

}  // namespace ftm::exports
