#include "ir/passes/relevance.h"

#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

/// A graph whose edges lead from each thing in a model to those that can influence it.
class Influences {
 public:
  Influences(const Model& model, const Standby& standby)
      : model_(model),
        exprs_(add_vertices(model.exprs.size())),
        faults_(add_vertices(model.faults.size())),
        accelerations_(add_vertices(model.accelerations.size())),
        triggers_(add_vertices(model.triggers.size())),
        restrictions_(add_vertices(model.restrictions.size())),
        tasks_(add_vertices(model.tasks.size())),
        crews_(add_vertices(model.crews.size())),
        labels_(add_vertices(model.labels.size())),
        downtimes_(add_vertices(model.parts.size())),
        costs_(add_vertices(1)) {
    link_expressions();
    link_standby(standby);
    link_dependencies();
    for (TaskId id = 0; id < model.tasks.size(); ++id) link_task(id);
    for (const RunningCost& cost : model.running_costs) {
      link(costs_, of(cost.rate));
      link(costs_, of(cost.when));
    }
  }

  Relevance search() const {
    std::vector<bool> is_found(sources_.size());
    std::vector<Vertex> waiting = asked();
    while (!waiting.empty()) {
      const Vertex vertex = waiting.back();
      waiting.pop_back();
      if (is_found[vertex]) continue;
      is_found[vertex] = true;
      waiting.insert(waiting.end(), sources_[vertex].begin(), sources_[vertex].end());
    }
    const auto between = [&is_found](Vertex first, Vertex end) {
      return std::vector<bool>(is_found.begin() + first, is_found.begin() + end);
    };
    Relevance relevance{.exprs = between(exprs_, faults_),
                        .faults = between(faults_, accelerations_),
                        .accelerations = between(accelerations_, triggers_),
                        .triggers = between(triggers_, restrictions_),
                        .restrictions = between(restrictions_, tasks_),
                        .tasks = between(tasks_, crews_),
                        .crews = between(crews_, labels_),
                        .costs = is_found[costs_]};
    for (const auto& [action, vertex] : actions_) {
      if (is_found[vertex]) relevance.actions.insert(action);
    }
    return relevance;
  }

 private:
  using Vertex = std::uint32_t;

  Vertex add_vertices(std::size_t count) {
    const auto first = static_cast<Vertex>(sources_.size());
    sources_.resize(sources_.size() + count);
    return first;
  }

  Vertex of(ExprId id) const { return exprs_ + static_cast<Vertex>(id); }
  void link(Vertex target, Vertex source) { sources_[target].push_back(source); }

  std::vector<Vertex> asked() const {
    using Kind = Question::Kind;
    std::vector<Vertex> vertices;
    for (const Question& question : model_.questions) {
      vertices.push_back(of(question.event));
      if (question.kind == Kind::Cost) vertices.push_back(costs_);
      for (const LabelId label : question.labels) vertices.push_back(labels_ + label);
      for (const TaskId task : question.tasks) vertices.push_back(tasks_ + task);
      if (question.kind != Kind::Unavailability && question.kind != Kind::MeanUnavailability) {
        continue;
      }
      for (const ExprId id : model_.exprs.cone(question.event)) {
        const Node& node = model_.exprs[id];
        if (node.op == Op::PartFailure) vertices.push_back(downtimes_ + node.index);
      }
    }
    return vertices;
  }

  void link_expressions() {
    for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
      const Node& node = model_.exprs[expr_id(i)];
      for (const ExprId operand : node.operands) link(of(expr_id(i)), of(operand));
      if (reads_fault(node.op)) link(of(expr_id(i)), faults_ + node.index);
    }
  }

  /// Gates that share a unit influence each other, and all that sleeps in it.
  void link_standby(const Standby& standby) {
    for (const StandbyUnit& unit : standby.units) {
      const Vertex claim = add_vertices(1);
      for (const ExprId gate : unit.claimants) {
        link(claim, of(gate));
        link(of(gate), claim);
      }
      for (const ExprId gate : unit.inner_spares) link(of(gate), claim);
      for (const FaultId fault : unit.faults) {
        if (model_.faults[fault].dormancy != 1) link(faults_ + fault, claim);
      }
    }
  }

  void link_dependencies() {
    for (Vertex i = 0; i < model_.accelerations.size(); ++i) {
      const Acceleration& acceleration = model_.accelerations[i];
      for (const FaultId fault : acceleration.faults) link(faults_ + fault, accelerations_ + i);
      link(accelerations_ + i, of(acceleration.factor));
      link(accelerations_ + i, of(acceleration.when));
    }
    for (Vertex i = 0; i < model_.triggers.size(); ++i) {
      for (const FaultId fault : model_.triggers[i].faults) link(faults_ + fault, triggers_ + i);
      link(triggers_ + i, of(model_.triggers[i].when));
    }
    for (Vertex i = 0; i < model_.restrictions.size(); ++i) {
      const std::vector<ExprId>& events = model_.restrictions[i].events;
      for (const ExprId event : events) link(restrictions_ + i, of(event));
      for (const ExprId id : model_.exprs.cone(events)) {
        const Node& node = model_.exprs[id];
        if (reads_fault(node.op)) link(faults_ + node.index, restrictions_ + i);
      }
    }
  }

  void link_task(TaskId id) {
    const Task& task = model_.tasks[id];
    const Vertex vertex = tasks_ + id;
    if (const auto* onset = std::get_if<OnOnset>(&task.schedule)) link(vertex, of(onset->event));
    if (task.offline) link(downtimes_ + task.part, vertex);
    if (task.crew) {
      link(vertex, crews_ + *task.crew);
      link(crews_ + *task.crew, vertex);
    }
    for (const TaskId other : task.replaces) link(tasks_ + other, vertex);
    link_actions(task.actions, vertex);
  }

  void link_actions(const std::vector<Action>& actions, Vertex context) {
    for (const Action& action : actions) {
      const Vertex vertex = add_vertices(1);
      actions_.emplace_back(&action, vertex);
      link(vertex, context);
      match(
          action.form, [&](const Restore& restore) { link(faults_ + restore.fault, vertex); },
          [&](const Pay& pay) {
            link(costs_, vertex);
            link(vertex, of(pay.amount));
          },
          [&](const Count& count) { link(labels_ + count.label, vertex); },
          [&](const Clear& clear) { link(of(clear.alarm), vertex); },
          [&](const Request& request) { link(tasks_ + request.task, vertex); },
          [&](const Decide& decide) {
            link(vertex, of(decide.condition));
            link_actions(decide.then, vertex);
            link_actions(decide.otherwise, vertex);
          });
    }
  }

  const Model& model_;
  std::vector<std::vector<Vertex>> sources_;
  std::vector<std::pair<const Action*, Vertex>> actions_;
  // The first vertex of each kind.
  Vertex exprs_;
  Vertex faults_;
  Vertex accelerations_;
  Vertex triggers_;
  Vertex restrictions_;
  Vertex tasks_;
  Vertex crews_;
  Vertex labels_;
  Vertex downtimes_;
  Vertex costs_;
};

}  // namespace

Relevance find_relevance(const Model& model, const Standby& standby) {
  return Influences(model, standby).search();
}

}  // namespace ftm::ir
