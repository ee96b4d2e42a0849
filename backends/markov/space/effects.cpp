#include "backends/markov/space/effects.h"

#include <set>

#include "ir/overloaded.h"

namespace ftm::markov {
namespace {

struct EffectFinder {
  void visit_body(const ir::Block& body, std::vector<ir::ExprId> guards) {
    conditions = std::move(guards);
    std::erase(conditions, ir::always);
    assigned.clear();
    visit(body);
  }

  /// Returns the variables that the block is the first to assign.
  std::vector<ir::VariableId> visit(const ir::Block& block) {
    std::vector<ir::VariableId> fresh;
    for (const ir::Statement& statement : block) {
      ir::match(
          statement.form,
          [&](const ir::Assign& assign) {
            const bool is_first = assigned.insert(assign.variable).second;
            if (is_first) fresh.push_back(assign.variable);
            effects.on_variable[assign.variable].push_back({conditions, assign.value, is_first});
          },
          [&](const ir::Earn& earn) { effects.on_rewards.push_back({conditions, earn.amount}); },
          [&](const ir::Branch& branch) {
            conditions.push_back(branch.condition);
            const std::vector<ir::VariableId> then = visit(branch.then);
            for (const ir::VariableId variable : then) assigned.erase(variable);
            conditions.back() = exprs.negation(branch.condition);
            const std::vector<ir::VariableId> otherwise = visit(branch.otherwise);
            conditions.pop_back();
            assigned.insert(then.begin(), then.end());
            fresh.insert(fresh.end(), then.begin(), then.end());
            fresh.insert(fresh.end(), otherwise.begin(), otherwise.end());
          },
          [](const ir::Restart&) {});
    }
    return fresh;
  }

  ir::ExprPool& exprs;
  Effects effects;
  std::vector<ir::ExprId> conditions;
  std::set<ir::VariableId> assigned;
};

}  // namespace

Effects find_effects(Net& net) {
  EffectFinder finder{net.network.exprs};
  finder.effects.on_variable.resize(net.network.variables.size());
  for (const ir::Clock& clock : net.network.clocks) {
    const auto* timer = std::get_if<ir::Timer>(&clock.timing);
    finder.visit_body(clock.body, timer != nullptr ? std::vector{timer->enabled, timer->speed}
                                                   : std::vector<ir::ExprId>{});
  }
  for (const ir::Rule& rule : net.network.rules) finder.visit_body(rule.body, {rule.guard});
  return std::move(finder.effects);
}

}  // namespace ftm::markov
