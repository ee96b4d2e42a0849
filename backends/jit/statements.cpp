#include "backends/jit/statements.h"

#include "backends/jit/expressions.h"
#include "backends/sim/conventions.h"
#include "ir/overloaded.h"

namespace ftm::jit {
namespace {

/// Testing a few small guards on the spot costs less than a visit to each of their rules.
constexpr std::size_t largest_guard_tested = 8;
constexpr std::size_t most_guards_tested = 3;
/// A longer block becomes a loop over shared code.
constexpr std::size_t longest_unrolled_block = 24;

bool is_worth_testing(const Frame& frame, std::size_t rule) {
  return frame.plan.guard_sizes[rule] <= largest_guard_tested;
}

void mark_if_ready(const Frame& frame, std::size_t rule) {
  frame.mark_if(frame.plan.rules, rule, holds(frame, frame.plan.network.rules[rule].guard));
}

void assign(const Frame& frame, const ir::Assign& assignment, std::optional<std::size_t> own_rule) {
  const Plan& plan = frame.plan;
  if (plan.network.variables[assignment.variable].stopwatch) {
    frame.stamp(assignment.variable).set(frame.now().get());
    return;
  }
  const std::vector<std::size_t>& updates = plan.updates_reading[assignment.variable];
  std::vector<std::size_t> rules = plan.rules_reading[assignment.variable];
  std::erase(rules, own_rule);
  const Cell variable = frame.variable(assignment.variable);
  const Value value = compute(frame, assignment.value, Scalar::Int);
  if (rules.empty() && updates.empty()) {
    variable.set(value);
    return;
  }
  frame.code.when(differs(variable.get(), value), [&] {
    variable.set(value);
    frame.mark(plan.updates, updates);
    std::vector<std::size_t> untested;
    for (const std::size_t rule : rules) {
      if (rules.size() <= most_guards_tested && is_worth_testing(frame, rule)) {
        mark_if_ready(frame, rule);
      } else {
        untested.push_back(rule);
      }
    }
    frame.mark(plan.rules, untested);
  });
}

void execute_one(const Frame& frame, const ir::Statement& statement,
                 std::optional<std::size_t> own_rule) {
  ir::match(
      statement.form, [&](const ir::Assign& assignment) { assign(frame, assignment, own_rule); },
      [&](const ir::Restart& timer) { restart(frame, timer.clock); },
      [&](const ir::Earn& earn) {
        const Value amount = compute(frame, earn.amount, Scalar::Real);
        const Cell total = frame.account(earn.reward, TotalWord);
        total.set(total.get() + amount);
      },
      [&](const ir::Branch& branch) {
        frame.code.when(
            holds(frame, branch.condition), [&] { execute(frame, branch.then, own_rule); },
            [&] { execute(frame, branch.otherwise, own_rule); });
      });
}

}  // namespace

void execute(const Frame& frame, const ir::Block& block, std::optional<std::size_t> own_rule) {
  if (frame.plan.is_inlined || block.size() <= longest_unrolled_block) {
    for (const ir::Statement& statement : block) execute_one(frame, statement, own_rule);
    return;
  }
  const Callee statements = define_steps(
      frame.plan, frame.program, "statement", block.size(),
      [&](std::size_t i, const Frame& inner) { execute_one(inner, block[i], own_rule); });
  const Value first = frame.code.integer(0);
  frame.code.count(first, frame.code.integer(block.size()), 1,
                   [&](Value i) { frame.call_member(statements, i); });
}

void try_rule(const Frame& frame, std::size_t rule) {
  frame.code.when(holds(frame, frame.plan.network.rules[rule].guard), [&] {
    execute(frame, frame.plan.network.rules[rule].body, rule);
    if (is_worth_testing(frame, rule)) {
      mark_if_ready(frame, rule);
    } else {
      frame.mark(frame.plan.rules, rule);
    }
  });
}

void restart(const Frame& frame, ir::ClockId timer) {
  frame.clock(timer, DueWord).set(ir::forever);
  if (std::get<ir::Timer>(frame.plan.network.clocks[timer].timing).speed != ir::always) {
    frame.clock(timer, SpeedWord).set(sim::no_time);
  }
  frame.mark(frame.plan.updates, timer);
}

}  // namespace ftm::jit
