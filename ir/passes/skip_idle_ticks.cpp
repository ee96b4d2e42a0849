#include <algorithm>
#include <unordered_map>

#include "ir/overloaded.h"
#include "ir/passes/flags.h"
#include "ir/passes/passes.h"

namespace ftm::ir {
namespace {

/// Finds out when a tick that raises some flags, in a settled state, may change anything else.
/// Up to its first change a body reads that same state, which is all that is needed here.
class TickEffect {
 public:
  TickEffect(Network& network, const Periodic& times, const std::vector<std::optional<Flag>>& flags,
             const std::vector<VariableId>& raised)
      : network_(network), exprs_(network.exprs), times_(times), flags_(flags), raised_(raised) {}

  ExprId of(std::span<const Statement> block) {
    std::vector<ExprId> effects;
    effects.reserve(block.size());
    for (const Statement& statement : block) effects.push_back(of(statement));
    return exprs_.any(effects);
  }

 private:
  /// Bounds on an event, whatever the draws.
  struct Outlook {
    ExprId may_hold = always;
    ExprId must_hold = never;
  };

  ExprId of(const Statement& statement) {
    return match(
        statement.form,
        [&](const Assign& assign) {
          if (const auto& stopwatch = network_.variables[assign.variable].stopwatch) {
            return std::ranges::count(stopwatch->resets, times_) > 0 ? never : always;
          }
          const ExprId current = exprs_.leaf(Op::Variable, assign.variable);
          return exprs_.negation(
              outlook(exprs_.apply(Op::Equal, {current, assign.value})).must_hold);
        },
        [&](const Branch& branch) {
          const Outlook condition = outlook(branch.condition);
          const ExprId then = exprs_.all({condition.may_hold, of(branch.then)});
          const ExprId may_fail = exprs_.negation(condition.must_hold);
          return exprs_.any({then, exprs_.all({may_fail, of(branch.otherwise)})});
        },
        [](const auto&) { return always; });
  }

  Outlook outlook(ExprId event) {
    // Nodes that depend on a draw, or on a flag of this tick, have no entry in `known`.
    std::unordered_map<ExprId, ExprId> known;
    std::unordered_map<ExprId, Outlook> outlooks;
    for (const ExprId id : exprs_.cone(event)) {
      Node node = exprs_[id];
      const bool is_known =
          node.op == Op::Variable
              ? std::ranges::find(raised_, node.index) == raised_.end()
              : node.op != Op::Chance && std::ranges::all_of(node.operands, [&](ExprId in) {
                  return known.contains(in);
                });
      if (is_known) {
        for (ExprId& operand : node.operands) operand = known[operand];
        const ExprId value =
            node.op == Op::Variable && flags_[node.index] ? never : exprs_.add(node);
        known[id] = value;
        outlooks[id] = {value, value};
      } else if (node.op == Op::Not) {
        const Outlook inner = outlooks[node.operands[0]];
        outlooks[id] = {exprs_.negation(inner.must_hold), exprs_.negation(inner.may_hold)};
      } else if (node.op == Op::And || node.op == Op::Or) {
        std::vector<ExprId> may;
        std::vector<ExprId> must;
        for (const ExprId operand : node.operands) {
          may.push_back(outlooks[operand].may_hold);
          must.push_back(outlooks[operand].must_hold);
        }
        outlooks[id] = {exprs_.apply(node.op, may), exprs_.apply(node.op, must)};
      }
    }
    return outlooks[event];
  }

  const Network& network_;
  ExprPool& exprs_;
  Periodic times_;
  const std::vector<std::optional<Flag>>& flags_;
  const std::vector<VariableId>& raised_;
};

}  // namespace

void skip_idle_ticks(Network& network) {
  const std::vector<std::optional<Flag>> flags = find_flags(network);
  for (const Schedule& schedule : find_schedules(network, flags)) {
    TickEffect effect(network, schedule.times, flags, schedule.raised);
    std::vector<ExprId> effects;
    effects.reserve(schedule.raised.size());
    for (const VariableId flag : schedule.raised) {
      effects.push_back(effect.of(std::span(network.rules[flags[flag]->rule].body).subspan(1)));
    }
    std::get<Calendar>(network.clocks[schedule.clock].timing).needed = network.exprs.any(effects);
  }
}

}  // namespace ftm::ir
