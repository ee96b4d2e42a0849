#include "ir/overloaded.h"
#include "ir/passes/passes.h"
#include "ir/passes/relevance.h"
#include "ir/passes/rewrite.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

/// The new index of each entry of a table, if it stays.
using Renumbering = std::vector<std::optional<std::uint32_t>>;

Renumbering renumbering_of(const std::vector<bool>& stays) {
  Renumbering numbers(stays.size());
  std::uint32_t next = 0;
  for (std::size_t i = 0; i < stays.size(); ++i) {
    if (stays[i]) numbers[i] = next++;
  }
  return numbers;
}

template <class Entry>
Renumbering keep(std::vector<Entry>& table, const std::vector<bool>& stays) {
  std::vector<Entry> kept;
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (stays[i]) kept.push_back(std::move(table[i]));
  }
  table = std::move(kept);
  return renumbering_of(stays);
}

void renumber(std::vector<std::uint32_t>& ids, const Renumbering& numbers) {
  std::erase_if(ids, [&numbers](std::uint32_t id) { return !numbers[id]; });
  for (std::uint32_t& id : ids) id = *numbers[id];
}

std::vector<Action> relevant_actions(const std::vector<Action>& actions, const Relevance& relevance,
                                     const Renumbering& faults, const Renumbering& tasks) {
  std::vector<Action> kept;
  for (const Action& action : actions) {
    if (!relevance.actions.contains(&action)) continue;
    kept.push_back(match(
        action.form, [&](const Restore& r) { return Action{Restore{*faults[r.fault], r.phase}}; },
        [&](const Request& request) { return Action{Request{*tasks[request.task]}}; },
        [&](const Decide& decide) {
          return Action{Decide{decide.condition,
                               relevant_actions(decide.then, relevance, faults, tasks),
                               relevant_actions(decide.otherwise, relevance, faults, tasks)}};
        },
        [&](const auto&) { return action; }));
  }
  return kept;
}

/// The top event also says what is never dormant, so that much of it has to stay.
ExprId remains_of_top(Model& model, const Standby& standby, const Relevance& relevance) {
  if (relevance.exprs[index_of(model.top)]) return model.top;
  std::vector<ExprId> in_service;
  for (const FaultId fault : standby.faults_in_service) {
    if (relevance.faults[fault]) in_service.push_back(model.exprs.leaf(Op::Failed, fault));
  }
  for (const ExprId gate : standby.spares_in_service) {
    if (relevance.exprs[index_of(gate)]) in_service.push_back(gate);
  }
  return model.exprs.any(in_service);
}

void slice_maintenance(Model& model, const Relevance& relevance, const Renumbering& faults) {
  const Renumbering tasks = renumbering_of(relevance.tasks);
  for (Task& task : model.tasks) {
    task.actions = relevant_actions(task.actions, relevance, faults, tasks);
  }
  keep(model.tasks, relevance.tasks);
  const Renumbering crews = keep(model.crews, relevance.crews);
  for (Task& task : model.tasks) {
    renumber(task.replaces, tasks);
    if (task.crew) task.crew = crews[*task.crew];
  }
  for (Question& question : model.questions) renumber(question.tasks, tasks);
  if (!relevance.costs) model.running_costs.clear();
}

void slice_events(Model& model, const Relevance& relevance, const Renumbering& faults) {
  std::vector<ExprId> relevant;
  std::vector<bool> priority_gate_stays(model.priority_gates.size());
  std::vector<bool> spare_stays(model.spares.size());
  std::vector<bool> signal_stays(model.signals.size());
  for (std::size_t i = 0; i < relevance.exprs.size(); ++i) {
    if (!relevance.exprs[i]) continue;
    const Node& node = model.exprs[relevant.emplace_back(expr_id(i))];
    if (node.op == Op::PriorityAnd || node.op == Op::PriorityOr)
      priority_gate_stays[node.index] = true;
    if (node.op == Op::Spare) spare_stays[node.index] = true;
    if (node.op == Op::Signal) signal_stays[node.index] = true;
  }
  const Renumbering priority_gates = keep(model.priority_gates, priority_gate_stays);
  const Renumbering spares = keep(model.spares, spare_stays);
  const Renumbering signals = keep(model.signals, signal_stays);

  rewrite(model, relevant, [&](ExprId id, const Images& images, ExprPool& into) {
    Node node = with_images(model.exprs[id], images);
    if (reads_fault(node.op)) node.index = *faults[node.index];
    if (node.op == Op::PriorityAnd || node.op == Op::PriorityOr)
      node.index = *priority_gates[node.index];
    if (node.op == Op::Spare) node.index = *spares[node.index];
    if (node.op == Op::Signal) node.index = *signals[node.index];
    return into.add(std::move(node));
  });
}

}  // namespace

void slice(Model& model) {
  const Standby standby = analyse_standby(model);
  const Relevance relevance = find_relevance(model, standby);
  model.top = remains_of_top(model, standby, relevance);

  const Renumbering faults = keep(model.faults, relevance.faults);
  keep(model.accelerations, relevance.accelerations);
  keep(model.triggers, relevance.triggers);
  keep(model.restrictions, relevance.restrictions);
  for (Acceleration& acceleration : model.accelerations) renumber(acceleration.faults, faults);
  for (Trigger& trigger : model.triggers) renumber(trigger.faults, faults);
  for (Shock& shock : model.shocks) renumber(shock.members, faults);
  std::erase_if(model.shocks, [](const Shock& shock) { return shock.members.empty(); });

  slice_maintenance(model, relevance, faults);
  slice_events(model, relevance, faults);
}

}  // namespace ftm::ir
