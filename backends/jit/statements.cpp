#include "backends/jit/statements.h"

#include "backends/jit/expressions.h"
#include "backends/sim/conventions.h"
#include "ir/overloaded.h"

namespace ftm::jit {
namespace {

/// Testing a small guard on the spot costs less than a visit to its rule, but makes more code.
constexpr std::size_t largest_guard_tested = 8;
constexpr std::size_t most_guards_tested = 3;
constexpr std::size_t longest_block_that_tests = 3;
/// A longer block becomes a loop over shared code.
constexpr std::size_t longest_unrolled_block = 24;

/// The block that a statement stands in.
struct Setting {
  std::optional<std::size_t> own_rule;
  bool tests_guards = true;
};

void mark_if_ready(const Frame& frame, std::size_t rule) {
  frame.mark(frame.plan.rules, {&rule, 1}, holds(frame, frame.plan.network.rules[rule].guard));
}

void assign(const Frame& frame, const ir::Assign& assignment, const Setting& setting) {
  const Plan& plan = frame.plan;
  if (plan.network.variables[assignment.variable].stopwatch) {
    frame.stamp(assignment.variable).set(frame.now().get());
    return;
  }
  const Cell variable = frame.variable(assignment.variable);
  const Value value = compute(frame, assignment.value, Scalar::Int);
  const Value changes = differs(variable.get(), value);
  variable.set(value);
  frame.mark(plan.updates, plan.updates_reading[assignment.variable], changes);

  const std::vector<std::size_t>& rules = plan.rules_reading[assignment.variable];
  std::vector<std::size_t> untested;
  for (const std::size_t rule : rules) {
    if (rule == setting.own_rule) continue;
    if (setting.tests_guards && rules.size() <= most_guards_tested &&
        plan.guard_sizes[rule] <= largest_guard_tested) {
      mark_if_ready(frame, rule);
    } else {
      untested.push_back(rule);
    }
  }
  frame.mark(plan.rules, untested, changes);
}

void execute_one(const Frame& frame, const ir::Statement& statement, const Setting& setting) {
  ir::match(
      statement.form, [&](const ir::Assign& assignment) { assign(frame, assignment, setting); },
      [&](const ir::Restart& timer) { restart(frame, timer.clock); },
      [&](const ir::Earn& earn) {
        const Value amount = compute(frame, earn.amount, Scalar::Real);
        const Cell total = frame.account(earn.reward, TotalWord);
        total.set(total.get() + amount);
      },
      [&](const ir::Branch& branch) {
        frame.code.when(
            holds(frame, branch.condition), [&] { execute(frame, branch.then, setting.own_rule); },
            [&] { execute(frame, branch.otherwise, setting.own_rule); });
      });
}

}  // namespace

void execute(const Frame& frame, const ir::Block& block, std::optional<std::size_t> own_rule) {
  const Setting setting{own_rule, block.size() <= longest_block_that_tests};
  if (frame.plan.is_inlined || block.size() <= longest_unrolled_block) {
    for (const ir::Statement& statement : block) execute_one(frame, statement, setting);
    return;
  }
  const Callee statements = define_steps(
      frame.plan, frame.program, "statement", block.size(),
      [&](std::size_t i, const Frame& inner) { execute_one(inner, block[i], setting); });
  const Value first = frame.code.integer(0);
  frame.code.count(first, frame.code.integer(block.size()), 1,
                   [&](Value i) { frame.call_member(statements, i); });
}

void try_rule(const Frame& frame, std::size_t rule) {
  frame.code.when(holds(frame, frame.plan.network.rules[rule].guard), [&] {
    execute(frame, frame.plan.network.rules[rule].body, rule);
    if (frame.plan.guard_sizes[rule] <= largest_guard_tested) {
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
