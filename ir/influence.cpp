#include "ir/influence.h"

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "ir/nets.h"
#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::ir {

Influence::Influence(const Model& model, Offline offline, Grain grain)
    : grain_(grain),
      standby_(analyse_standby(model)),
      static_(model.exprs.size()),
      reads_state_(model.exprs.size()) {
  const std::array sizes{model.exprs.size(),
                         model.faults.size(),
                         model.shocks.size(),
                         model.accelerations.size(),
                         model.triggers.size(),
                         model.restrictions.size(),
                         model.tasks.size(),
                         model.crews.size(),
                         standby_.units.size(),
                         model.places.size(),
                         model.transitions.size(),
                         model.labels.size(),
                         std::size_t{1}};
  std::partial_sum(sizes.begin(), sizes.end(), starts_.begin() + 1);
  sources_.resize(starts_.back());
  link_nodes(model, offline);
  link_dependencies(model);
  link_tasks(model);
  link_units(model);
  link_transitions(model);
  for (const RunningCost& cost : model.running_costs) {
    reads(vertex(Kind::Cost, 0), cost.rate);
    reads(vertex(Kind::Cost, 0), cost.when);
  }
}

Influence::Kind Influence::kind_of(Vertex vertex) const {
  return static_cast<Kind>(std::ranges::upper_bound(starts_, vertex) - starts_.begin() - 1);
}

std::vector<Influence::Vertex> Influence::closure(const std::vector<Vertex>& vertices) const {
  std::unordered_set<Vertex> seen(vertices.begin(), vertices.end());
  std::vector<Vertex> found(seen.begin(), seen.end());
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const Vertex source : sources_[found[i]]) {
      if (seen.insert(source).second) found.push_back(source);
    }
  }
  std::ranges::sort(found);
  return found;
}

void Influence::reads(Vertex reader, ExprId node) {
  if (reads_state_[index_of(node)]) sources_[reader].push_back(vertex(Kind::Node, index_of(node)));
}

void Influence::acts_on(Vertex source, std::span<const FaultId> faults) {
  for (const FaultId fault : faults) sources_[vertex(Kind::Fault, fault)].push_back(source);
}

void Influence::link_nodes(const Model& model, Offline offline) {
  std::vector<std::vector<Vertex>> outages(model.parts.size());
  for (TaskId id = 0; offline == Offline::Counted && id < model.tasks.size(); ++id) {
    if (model.tasks[id].offline) outages[model.tasks[id].part].push_back(vertex(Kind::Task, id));
  }
  for (Vertex id = 0; id < model.exprs.size(); ++id) {
    const Node& node = model.exprs[expr_id(id)];
    if (reads_fault(node.op)) sources_[id].push_back(vertex(Kind::Fault, node.index));
    if (node.op == Op::Tokens) sources_[id].push_back(vertex(Kind::Place, node.index));
    if (node.op == Op::PartFailure) sources_[id] = outages[node.index];
    static_[id] = is_pure(node.op) || node.op == Op::Chance ||
                  (node.op == Op::PartFailure && sources_[id].empty());
    for (const ExprId operand : node.operands) reads(id, operand);
    reads_state_[id] = !static_[id] || !sources_[id].empty();
  }
}

void Influence::link_dependencies(const Model& model) {
  for (std::size_t i = 0; i < model.shocks.size(); ++i) {
    acts_on(vertex(Kind::Shock, i), model.shocks[i].members);
  }
  for (std::size_t i = 0; i < model.accelerations.size(); ++i) {
    const Vertex self = vertex(Kind::Acceleration, i);
    acts_on(self, model.accelerations[i].faults);
    reads(self, model.accelerations[i].factor);
    reads(self, model.accelerations[i].when);
  }
  for (std::size_t i = 0; i < model.triggers.size(); ++i) {
    acts_on(vertex(Kind::Trigger, i), model.triggers[i].faults);
    reads(vertex(Kind::Trigger, i), model.triggers[i].when);
  }
  for (std::size_t i = 0; i < model.restrictions.size(); ++i) {
    const Vertex self = vertex(Kind::Restriction, i);
    for (const ExprId event : model.restrictions[i].events) reads(self, event);
    for (const ExprId id : model.exprs.cone(model.restrictions[i].events)) {
      if (reads_fault(model.exprs[id].op)) acts_on(self, {&model.exprs[id].index, 1});
    }
  }
}

void Influence::link_tasks(const Model& model) {
  for (TaskId id = 0; id < model.tasks.size(); ++id) {
    const Task& task = model.tasks[id];
    const Vertex self = vertex(Kind::Task, id);
    if (const auto* onset = std::get_if<OnOnset>(&task.schedule)) reads(self, onset->event);
    if (task.crew) {
      sources_[self].push_back(vertex(Kind::Crew, *task.crew));
      sources_[vertex(Kind::Crew, *task.crew)].push_back(self);
    }
    for (const TaskId other : task.replaces) sources_[vertex(Kind::Task, other)].push_back(self);
    link_actions(task.actions, self);
  }
}

void Influence::link_actions(const std::vector<Action>& actions, Vertex context) {
  for (const Action& action : actions) {
    const Vertex self = grain_ == Grain::Tasks ? context : static_cast<Vertex>(sources_.size());
    if (self != context) sources_.push_back({context});
    const auto acts = [&](Kind kind, std::size_t index) {
      sources_[vertex(kind, index)].push_back(self);
    };
    match(
        action.form, [&](const Restore& restore) { acts(Kind::Fault, restore.fault); },
        [&](const Pay& pay) {
          acts(Kind::Cost, 0);
          reads(vertex(Kind::Cost, 0), pay.amount);
        },
        [&](const Count& count) { acts(Kind::Label, count.label); },
        [&](const Clear& clear) { acts(Kind::Node, index_of(clear.alarm)); },
        [&](const Request& other) { acts(Kind::Task, other.task); },
        [&](const Decide& decide) {
          reads(self, decide.condition);
          link_actions(decide.then, self);
          link_actions(decide.otherwise, self);
        });
  }
}

void Influence::link_units(const Model& model) {
  for (std::size_t i = 0; i < standby_.units.size(); ++i) {
    const StandbyUnit& unit = standby_.units[i];
    const Vertex self = vertex(Kind::Unit, i);
    for (const ExprId gate : unit.claimants) {
      reads(self, gate);
      sources_[index_of(gate)].push_back(self);
    }
    for (const ExprId gate : unit.inner_spares) sources_[index_of(gate)].push_back(self);
    for (const FaultId fault : unit.faults) {
      if (model.faults[fault].dormancy != 1) acts_on(self, {&fault, 1});
    }
  }
}

/// Immediate transitions that share no place do not act on each other: their weights and priorities
/// decide only how their firings are interleaved.
void Influence::link_transitions(const Model& model) {
  const std::vector<std::optional<LabelId>> labels = labels_of_transitions(model);
  for (std::size_t id = 0; id < model.transitions.size(); ++id) {
    const Transition& transition = model.transitions[id];
    const Vertex self = vertex(Kind::Transition, id);
    reads(self, transition.when);
    for (const auto& [place, count] : arcs_of(transition.inputs)) {
      sources_[self].push_back(vertex(Kind::Place, place));
    }
    for (const auto& [place, change] : changes_of(transition)) {
      sources_[vertex(Kind::Place, place)].push_back(self);
    }
    if (labels[id]) sources_[vertex(Kind::Label, *labels[id])].push_back(self);
  }
}

}  // namespace ftm::ir
