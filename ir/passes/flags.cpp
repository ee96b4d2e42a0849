#include "ir/passes/flags.h"

#include "ir/walk.h"

namespace ftm::ir {

std::vector<std::optional<Flag>> find_flags(const Network& network) {
  std::vector<std::optional<Flag>> flags(network.variables.size());
  std::vector<ExprId> other_guards;
  for (std::size_t i = 0; i < network.rules.size(); ++i) {
    const Rule& rule = network.rules[i];
    const Node& guard = network.exprs[rule.guard];
    const auto* reset = rule.body.empty() ? nullptr : std::get_if<Assign>(&rule.body[0].form);
    if (guard.op == Op::Variable && reset != nullptr && reset->variable == guard.index &&
        reset->value == never && !flags[guard.index]) {
      flags[guard.index] = Flag{i, network.variables[guard.index].initial};
    } else {
      other_guards.push_back(rule.guard);
    }
  }
  for (const VariableId variable : variables_read(network.exprs, other_guards)) {
    flags[variable].reset();
  }
  for_each_block(network, [&flags](const Block& block) {
    for_each_statement(block, [&flags](const Statement& statement) {
      const auto* assign = std::get_if<Assign>(&statement.form);
      if (assign != nullptr && assign->value != never && flags[assign->variable]) {
        ++flags[assign->variable]->raisers;
      }
    });
  });
  return flags;
}

std::vector<Schedule> find_schedules(const Network& network,
                                     const std::vector<std::optional<Flag>>& flags) {
  std::vector<Schedule> schedules;
  for (ClockId id = 0; id < network.clocks.size(); ++id) {
    const Clock& clock = network.clocks[id];
    const auto* calendar = std::get_if<Calendar>(&clock.timing);
    if (calendar == nullptr) continue;
    Schedule schedule{id, calendar->times};
    for (const Statement& statement : clock.body) {
      const auto* assign = std::get_if<Assign>(&statement.form);
      if (assign != nullptr && assign->value == always && flags[assign->variable]) {
        schedule.raised.push_back(assign->variable);
      }
    }
    if (schedule.raised.size() == clock.body.size()) schedules.push_back(std::move(schedule));
  }
  return schedules;
}

}  // namespace ftm::ir
