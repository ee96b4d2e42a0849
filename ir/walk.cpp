#include "ir/walk.h"

#include <algorithm>

namespace ftm::ir {
namespace {

// These serve constant and mutable trees alike.
template <class Actions, class Visit>
void visit_action_roots(Actions& actions, const Visit& visit) {
  for (auto& action : actions) {
    if (auto* pay = std::get_if<Pay>(&action.form)) visit(pay->amount);
    if (auto* clear = std::get_if<Clear>(&action.form)) visit(clear->alarm);
    if (auto* decide = std::get_if<Decide>(&action.form)) {
      visit(decide->condition);
      visit_action_roots(decide->then, visit);
      visit_action_roots(decide->otherwise, visit);
    }
  }
}

template <class AnyModel, class Visit>
void visit_model_roots(AnyModel& model, const Visit& visit) {
  visit(model.top);
  for (auto& acceleration : model.accelerations) {
    visit(acceleration.factor);
    visit(acceleration.when);
  }
  for (auto& trigger : model.triggers) visit(trigger.when);
  for (auto& restriction : model.restrictions) {
    for (auto& event : restriction.events) visit(event);
  }
  for (auto& task : model.tasks) {
    if (auto* onset = std::get_if<OnOnset>(&task.schedule)) visit(onset->event);
    visit_action_roots(task.actions, visit);
  }
  for (auto& transition : model.transitions) visit(transition.when);
  for (auto& cost : model.running_costs) {
    visit(cost.rate);
    visit(cost.when);
  }
  for (auto& question : model.questions) {
    visit(question.event);
    for (auto& seen : question.evidence) visit(seen.event);
  }
}

template <class AnyBlock, class Visit>
void visit_block_roots(AnyBlock& block, const Visit& visit) {
  for (auto& statement : block) {
    if (auto* assign = std::get_if<Assign>(&statement.form)) visit(assign->value);
    if (auto* earn = std::get_if<Earn>(&statement.form)) visit(earn->amount);
    if (auto* branch = std::get_if<Branch>(&statement.form)) {
      visit(branch->condition);
      visit_block_roots(branch->then, visit);
      visit_block_roots(branch->otherwise, visit);
    }
  }
}

template <class AnyNetwork, class Visit>
void visit_network_roots(AnyNetwork& network, const Visit& visit) {
  visit_block_roots(network.start, visit);
  for (auto& clock : network.clocks) {
    if (auto* timer = std::get_if<Timer>(&clock.timing)) {
      visit(timer->enabled);
      visit(timer->speed);
    } else {
      visit(std::get<Calendar>(clock.timing).needed);
    }
    visit_block_roots(clock.body, visit);
  }
  for (auto& rule : network.rules) {
    visit(rule.guard);
    visit_block_roots(rule.body, visit);
  }
  for (auto& reward : network.rewards) visit(reward.rate);
  for (auto& probe : network.probes) {
    if (auto* snapshot = std::get_if<Snapshot>(&probe.watch)) visit(snapshot->event);
  }
}

}  // namespace

void for_each_action(const std::vector<Action>& actions,
                     const std::function<void(const Action&)>& visit) {
  for (const Action& action : actions) {
    visit(action);
    if (const auto* decide = std::get_if<Decide>(&action.form)) {
      for_each_action(decide->then, visit);
      for_each_action(decide->otherwise, visit);
    }
  }
}

void for_each_statement(const Block& block, const std::function<void(const Statement&)>& visit) {
  for (const Statement& statement : block) {
    visit(statement);
    if (const auto* branch = std::get_if<Branch>(&statement.form)) {
      for_each_statement(branch->then, visit);
      for_each_statement(branch->otherwise, visit);
    }
  }
}

void for_each_block(const Network& network, const std::function<void(const Block&)>& visit) {
  visit(network.start);
  for (const Clock& clock : network.clocks) visit(clock.body);
  for (const Rule& rule : network.rules) visit(rule.body);
}

void for_each_root(Model& model, const std::function<void(ExprId&)>& visit) {
  visit_model_roots(model, visit);
}

void for_each_root(Network& network, const std::function<void(ExprId&)>& visit) {
  visit_network_roots(network, visit);
}

std::vector<ExprId> roots_of(const Model& model) {
  std::vector<ExprId> roots;
  visit_model_roots(model, [&roots](ExprId root) { roots.push_back(root); });
  return roots;
}

std::vector<ExprId> roots_of(const Network& network) {
  std::vector<ExprId> roots;
  visit_network_roots(network, [&roots](ExprId root) { roots.push_back(root); });
  return roots;
}

std::vector<VariableId> variables_read(const ExprPool& exprs, std::span<const ExprId> roots) {
  std::vector<VariableId> variables;
  for (const ExprId id : exprs.cone(roots)) {
    if (exprs[id].op == Op::Variable) variables.push_back(exprs[id].index);
  }
  std::ranges::sort(variables);
  return variables;
}

}  // namespace ftm::ir
