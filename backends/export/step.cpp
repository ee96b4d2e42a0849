#include "backends/export/step.h"

#include <algorithm>

#include <fmt/core.h>

#include "backends/export/inexpressible.h"
#include "backends/export/simplify.h"
#include "backends/export/terms.h"
#include "ir/overloaded.h"

namespace ftm::exports {
namespace {

constexpr int most_repeats = 40;
constexpr int deepest_settling = 500;
constexpr std::size_t most_firings = 20'000;
constexpr std::size_t most_outcomes = 4096;

}  // namespace

using ir::ExprId;
using ir::Op;

Step::Step(ir::Network& network, const Settled& settled, ExprId guard)
    : network_(network),
      exprs_(network.exprs),
      settled_(settled),
      diagrams_(network, settled.ranks),
      assumptions_{guard} {}

std::vector<Outcome> Step::outcomes(const ir::Block& block, Effect before) {
  execute(block, before, ir::always);
  settle(network_.rules.size(), before, ir::always, 0);
  std::erase_if(before.values, [this](const auto& entry) { return settled_.implied[entry.first]; });
  return split_on_draws(std::move(before));
}

bool Step::agree(ExprId a, ExprId b) {
  return a == b || diagrams_.agree(diagrams_.of(a), diagrams_.of(b), care_for(ir::always));
}

void Step::keep_in_range(Effect& effect, ExprId enabled) {
  for (auto& [id, value] : effect.values) {
    if (exprs_.constant_value(value)) continue;
    const ir::Variable& variable = network_.variables[id];
    for (const auto& [op, bound] : {std::pair(Op::Min, variable.max), {Op::Max, variable.min}}) {
      const ExprId clamped = exprs_.apply(op, {value, exprs_.constant(bound)});
      if (!diagrams_.agree(diagrams_.of(value), diagrams_.of(clamped), diagrams_.of(enabled))) {
        value = clamped;
      }
    }
  }
}

ExprId Step::value_after(const Effect& effect, ExprId expr) {
  return substitute(exprs_, expr, [&](ExprId id) -> std::optional<ExprId> {
    if (exprs_[id].op != Op::Variable) return std::nullopt;
    const auto changed = effect.values.find(exprs_[id].index);
    return changed != effect.values.end() ? changed->second : value_before(exprs_[id].index);
  });
}

ExprId Step::value_before(ir::VariableId variable) {
  const std::optional<ExprId> implied = settled_.implied[variable];
  return implied ? *implied : exprs_.leaf(Op::Variable, variable);
}

ExprId Step::shortest(ExprId expr, ExprId path) {
  if (exprs_.constant_value(expr)) return expr;
  return simplify(exprs_, diagrams_, expr, care_for(path));
}

/// Diagrams are made only on demand: a plain tree needs none, however large it is.
Diagrams::Id Step::care_for(ExprId path) {
  for (; assumed_ < assumptions_.size(); ++assumed_) {
    known_ = diagrams_.both(diagrams_.of(assumptions_[assumed_]), known_);
  }
  return diagrams_.both(diagrams_.of(path), known_);
}

void Step::execute(const ir::Block& block, Effect& effect, ExprId path) {
  for (const ir::Statement& statement : block) {
    ir::match(
        statement.form,
        [&](const ir::Assign& assign) {
          const ExprId value = value_after(effect, assign.value);
          effect.values[assign.variable] = value;
        },
        [](const ir::Restart&) {},  // The timers have no memory.
        [&](const ir::Earn& earn) {
          ExprId& sum = effect.earnings.try_emplace(earn.reward, ir::never).first->second;
          sum = exprs_.apply(Op::Add, {sum, value_after(effect, earn.amount)});
        },
        [&](const ir::Branch& branch) {
          const ExprId condition =
              shortest(value_after(effect, with_fresh_draws(branch.condition)), path);
          if (condition == ir::always || condition == ir::never) {
            execute(condition == ir::always ? branch.then : branch.otherwise, effect, path);
            return;
          }
          Effect then = effect;
          execute(branch.then, then, exprs_.all({path, condition}));
          execute(branch.otherwise, effect, exprs_.all({path, exprs_.negation(condition)}));
          effect = merge(condition, then, effect, path);
        });
  }
}

ExprId Step::with_fresh_draws(ExprId condition) {
  // A draw in the chance of another comes first, and so gets the lower number.
  std::map<ExprId, ExprId> fresh;
  const Replacer renew = [&](ExprId id) {
    return fresh.contains(id) ? std::optional(fresh.at(id)) : std::nullopt;
  };
  for (const ExprId id : exprs_.cone(condition)) {
    if (exprs_[id].op != Op::Chance) continue;
    const ExprId chance = substitute(exprs_, exprs_[id].operands[0], renew);
    fresh[id] = exprs_.apply(Op::Chance, {chance}, draws_++);
  }
  return substitute(exprs_, condition, renew);
}

/// A rule fires only while all before it are at rest, so each firing is followed by their settling.
void Step::settle(std::size_t rules, Effect& effect, ExprId path, int depth) {
  for (auto index = next_rule(effect, 0); index && *index < rules;
       index = next_rule(effect, *index + 1)) {
    const ir::Rule& rule = network_.rules[*index];
    if (rules_at_rest_.insert(*index).second && !settled_.mirrors[*index]) {
      assumptions_.push_back(exprs_.negation(settled_.reduce(exprs_, rule.guard)));
    }
    for (int repeats = 0;; ++repeats) {
      const ExprId guard = shortest(value_after(effect, rule.guard), path);
      if (guard == ir::never) break;
      if (repeats == most_repeats) {
        throw Inexpressible(rule.span, fmt::format("has no steps that take no time, and `{}` may "
                                                   "repeat without end in one instant",
                                                   rule.name));
      }
      if (++firings_ > most_firings || depth > deepest_settling) throw TooIntricate();
      const ExprId firing = exprs_.all({path, guard});
      Effect fired = effect;
      execute(rule.body, fired, firing);
      settle(*index, fired, firing, depth + 1);
      effect = guard == ir::always ? fired : merge(guard, fired, effect, path);
    }
    if (const auto& mirror = settled_.mirrors[*index]) {
      const ExprId event = value_after(effect, mirror->second);
      effect.values[mirror->first] = event;
    }
  }
}

/// Only a rule that reads a changed variable can have woken.
std::optional<std::size_t> Step::next_rule(const Effect& effect, std::size_t from) const {
  std::optional<std::size_t> next;
  for (const auto& [variable, value] : effect.values) {
    const std::vector<std::size_t>& readers = settled_.readers[variable];
    const auto reader = std::ranges::lower_bound(readers, from);
    if (reader != readers.end()) next = std::min(next.value_or(*reader), *reader);
  }
  return next;
}

Effect Step::merge(ExprId condition, const Effect& then, const Effect& otherwise, ExprId path) {
  const auto merge_table = [&](auto table, const auto& unchanged) {
    auto merged = then.*table;
    merged.insert((otherwise.*table).begin(), (otherwise.*table).end());
    for (auto& [key, value] : merged) {
      const auto in = [&, key = key](const Effect& effect) {
        return (effect.*table).contains(key) ? (effect.*table).at(key) : unchanged(key);
      };
      if (in(then) == in(otherwise)) continue;
      value = shortest(choose(exprs_, {condition, in(then), in(otherwise)}), path);
    }
    return merged;
  };
  return {merge_table(&Effect::values, [this](ir::VariableId id) { return value_before(id); }),
          merge_table(&Effect::earnings, [](ir::RewardId) { return ir::never; })};
}

/// Drops what stays as it was. Without a diagram so far, nothing has been merged.
void Step::tidy(Effect& effect) {
  if (assumed_ == 0) return;
  std::erase_if(effect.values, [this](const auto& entry) {
    return agree(entry.second, value_before(entry.first));
  });
  for (auto* table : {&effect.values, &effect.earnings}) {
    for (auto& [key, value] : *table) value = shortest(value, ir::always);
  }
  std::erase_if(effect.earnings, [](const auto& entry) { return entry.second == ir::never; });
}

std::vector<Outcome> Step::split_on_draws(Effect effect) {
  std::vector<Outcome> outcomes;
  std::vector<Outcome> waiting{{ir::always, std::move(effect)}};
  for (std::size_t splits = 0; !waiting.empty();) {
    Outcome outcome = std::move(waiting.back());
    waiting.pop_back();
    tidy(outcome.effect);
    std::vector<ExprId> roots;
    for (const auto* table : {&outcome.effect.values, &outcome.effect.earnings}) {
      for (const auto& [key, value] : *table) roots.push_back(value);
    }
    const std::vector<ExprId> cone = exprs_.cone(roots);
    const auto draw =
        std::ranges::find(cone, Op::Chance, [this](ExprId id) { return exprs_[id].op; });
    if (draw == cone.end()) {
      outcomes.push_back(std::move(outcome));
      continue;
    }
    if (++splits >= most_outcomes) throw TooIntricate();
    // Where the draw is not made, its chance may be any number.
    const ExprId chance = shortest(
        exprs_.apply(Op::Min,
                     {exprs_.apply(Op::Max, {exprs_[*draw].operands[0], ir::never}), ir::always}),
        ir::always);
    const std::uint32_t number = exprs_[*draw].index;
    for (const ExprId result : {ir::never, ir::always}) {
      const ExprId share =
          result == ir::always ? chance : exprs_.apply(Op::Subtract, {ir::always, chance});
      if (share == ir::never) continue;
      Outcome& branch = waiting.emplace_back(outcome);
      branch.chance = exprs_.apply(Op::Multiply, {outcome.chance, share});
      const Replacer decide = [&](ExprId id) {
        const bool is_drawn = exprs_[id].op == Op::Chance && exprs_[id].index == number;
        return is_drawn ? std::optional(result) : std::nullopt;
      };
      for (auto* table : {&branch.effect.values, &branch.effect.earnings}) {
        for (auto& [key, value] : *table) value = substitute(exprs_, value, decide);
      }
    }
  }
  return outcomes;
}

}  // namespace ftm::exports
