#include "ir/extract.h"

#include <algorithm>
#include <map>
#include <utility>

#include "ir/overloaded.h"

namespace ftm::ir {
namespace {

using Kind = Influence::Kind;

/// The kept entries of a table, in order; the new index of each is its position.
class Selection {
 public:
  void add(std::uint32_t index) { kept_.push_back(index); }
  void sort() {
    std::ranges::sort(kept_);
    kept_.erase(std::ranges::unique(kept_).begin(), kept_.end());
  }
  bool contains(std::uint32_t index) const { return std::ranges::binary_search(kept_, index); }
  std::uint32_t operator()(std::uint32_t index) const {
    return static_cast<std::uint32_t>(std::ranges::lower_bound(kept_, index) - kept_.begin());
  }
  void renumber(std::vector<std::uint32_t>& indexes) const {
    std::erase_if(indexes, [this](std::uint32_t index) { return !contains(index); });
    for (std::uint32_t& index : indexes) index = (*this)(index);
  }
  template <class Entry>
  std::vector<Entry> of(const std::vector<Entry>& table) const {
    std::vector<Entry> entries;
    entries.reserve(kept_.size());
    for (const std::uint32_t index : kept_) entries.push_back(table[index]);
    return entries;
  }

 private:
  std::vector<std::uint32_t> kept_;
};

std::vector<Influence::Vertex> asked_by(const std::vector<Question>& questions,
                                        const Influence& influence) {
  std::vector<Influence::Vertex> asked;
  for (const Question& question : questions) {
    asked.push_back(influence.vertex(Kind::Node, index_of(question.event)));
    for (const Observation& seen : question.evidence) {
      asked.push_back(influence.vertex(Kind::Node, index_of(seen.event)));
    }
    if (question.kind == Question::Kind::Cost) asked.push_back(influence.vertex(Kind::Cost, 0));
    for (const LabelId label : question.labels)
      asked.push_back(influence.vertex(Kind::Label, label));
    for (const TaskId task : question.tasks) asked.push_back(influence.vertex(Kind::Task, task));
  }
  return asked;
}

class Extraction {
 public:
  Extraction(const Model& model, const Influence& influence, std::vector<Question> questions)
      : from_(model), standby_(influence.standby()) {
    for (const Influence::Vertex vertex : influence.closure(asked_by(questions, influence))) {
      kept_[influence.kind_of(vertex)].add(influence.index_in_table(vertex));
      if (influence.kind_of(vertex) == Kind::Node) roots_.push_back(expr_id(vertex));
    }
    to_.questions = std::move(questions);
  }

  Model run(const GateIndex& gates) {
    copy_tables();
    copy_parts();
    for (const ExprId root : roots_) copy(root);
    renumber_dependencies();
    for (Task& task : to_.tasks) renumber(task);
    for (Transition& transition : to_.transitions) {
      kept_[Kind::Place].renumber(transition.inputs);
      kept_[Kind::Place].renumber(transition.outputs);
      transition.when = copy(transition.when);
    }
    for (RunningCost& cost : to_.running_costs) {
      cost.rate = copy(cost.rate);
      cost.when = copy(cost.when);
    }
    for (Question& question : to_.questions) {
      question.event = copy(question.event);
      for (Observation& seen : question.evidence) seen.event = copy(seen.event);
      kept_[Kind::Label].renumber(question.labels);
      kept_[Kind::Task].renumber(question.tasks);
    }
    copy_names(gates);
    to_.top = copies_.contains(from_.top) ? copy(from_.top) : what_is_in_service();
    return std::move(to_);
  }

 private:
  void copy_tables() {
    for (const ExprId id : roots_) {
      const Node& node = from_.exprs[id];
      if (Selection* table = table_of(node.op); table && !node.operands.empty()) {
        table->add(node.index);
      }
    }
    for (Selection* table : {&priority_gates_, &spares_, &signals_}) table->sort();
    to_.name = from_.name;
    to_.faults = kept_[Kind::Fault].of(from_.faults);
    to_.shocks = kept_[Kind::Shock].of(from_.shocks);
    to_.accelerations = kept_[Kind::Acceleration].of(from_.accelerations);
    to_.triggers = kept_[Kind::Trigger].of(from_.triggers);
    to_.restrictions = kept_[Kind::Restriction].of(from_.restrictions);
    to_.tasks = kept_[Kind::Task].of(from_.tasks);
    to_.crews = kept_[Kind::Crew].of(from_.crews);
    to_.places = kept_[Kind::Place].of(from_.places);
    to_.transitions = kept_[Kind::Transition].of(from_.transitions);
    to_.labels = kept_[Kind::Label].of(from_.labels);
    if (kept_[Kind::Cost].contains(0)) to_.running_costs = from_.running_costs;
    to_.priority_gates = priority_gates_.of(from_.priority_gates);
    to_.spares = spares_.of(from_.spares);
    to_.signals = signals_.of(from_.signals);
  }

  void copy_parts() {
    std::vector<PartId*> uses;
    uses.reserve(to_.faults.size() + to_.tasks.size());
    for (Fault& fault : to_.faults) uses.push_back(&fault.part);
    for (Task& task : to_.tasks) uses.push_back(&task.part);
    for (Place& place : to_.places) uses.push_back(&place.part);
    for (Transition& transition : to_.transitions) uses.push_back(&transition.part);
    for (RunningCost& cost : to_.running_costs) uses.push_back(&cost.part);
    for (Spare& spare : to_.spares) {
      for (std::optional<PartId>& part : spare.parts) {
        if (part) uses.push_back(&*part);
      }
    }
    const auto keep_with_ancestors = [this](std::optional<PartId> part) {
      for (; part; part = from_.parts[*part].parent) parts_.add(*part);
    };
    if (!from_.parts.empty()) parts_.add(0);
    for (const PartId* part : uses) keep_with_ancestors(*part);
    for (const ExprId id : roots_) {
      if (from_.exprs[id].op == Op::PartFailure) keep_with_ancestors(from_.exprs[id].index);
    }
    parts_.sort();
    to_.parts = parts_.of(from_.parts);
    for (Part& part : to_.parts) {
      if (part.parent) part.parent = parts_(*part.parent);
    }
    for (PartId* part : uses) *part = parts_(*part);
  }

  Selection* table_of(Op op) {
    if (reads_fault(op)) return &kept_[Kind::Fault];
    switch (op) {
      case Op::Tokens: return &kept_[Kind::Place];
      case Op::PriorityAnd:
      case Op::PriorityOr: return &priority_gates_;
      case Op::Spare: return &spares_;
      case Op::Signal: return &signals_;
      case Op::PartFailure: return &parts_;
      default: return nullptr;
    }
  }

  /// The nodes that read the state are copied in order, so only constants and draws recurse.
  ExprId copy(ExprId id) {
    if (const auto known = copies_.find(id); known != copies_.end()) return known->second;
    Node node = from_.exprs[id];
    for (ExprId& operand : node.operands) operand = copy(operand);
    const Selection* table = table_of(node.op);
    if (node.op == Op::PartFailure && !table->contains(node.index)) {
      return copies_[id] = node.operands[0];
    }
    if (table != nullptr) node.index = (*table)(node.index);
    return copies_[id] = to_.exprs.add(std::move(node));
  }

  void renumber_dependencies() {
    const Selection& faults = kept_[Kind::Fault];
    for (Shock& shock : to_.shocks) faults.renumber(shock.members);
    for (Acceleration& acceleration : to_.accelerations) {
      faults.renumber(acceleration.faults);
      acceleration.factor = copy(acceleration.factor);
      acceleration.when = copy(acceleration.when);
    }
    for (Trigger& trigger : to_.triggers) {
      faults.renumber(trigger.faults);
      trigger.when = copy(trigger.when);
    }
    for (Restriction& restriction : to_.restrictions) {
      for (ExprId& event : restriction.events) event = copy(event);
    }
  }

  void renumber(Task& task) {
    if (auto* onset = std::get_if<OnOnset>(&task.schedule)) onset->event = copy(onset->event);
    if (task.crew) task.crew = kept_[Kind::Crew](*task.crew);
    kept_[Kind::Task].renumber(task.replaces);
    renumber(task.actions);
  }

  void renumber(std::vector<Action>& actions) {
    const auto keep = [this](Kind kind, std::uint32_t& index) {
      return kept_[kind].contains(std::exchange(index, kept_[kind](index)));
    };
    std::vector<Action> kept;
    for (Action& action : actions) {
      const bool matters = match(
          action.form, [&](Restore& restore) { return keep(Kind::Fault, restore.fault); },
          [&](Request& request) { return keep(Kind::Task, request.task); },
          [&](Clear& clear) {
            if (!copies_.contains(clear.alarm)) return false;
            clear.alarm = copy(clear.alarm);
            return true;
          },
          [&](Decide& decide) {
            renumber(decide.then);
            renumber(decide.otherwise);
            if (decide.then.empty() && decide.otherwise.empty()) return false;
            decide.condition = copy(decide.condition);
            return true;
          },
          [&](Count& count) { return keep(Kind::Label, count.label); },
          [&](Pay& pay) {
            if (!kept_[Kind::Cost].contains(0)) return false;
            pay.amount = copy(pay.amount);
            return true;
          });
      if (matters) kept.push_back(std::move(action));
    }
    actions = std::move(kept);
  }

  void copy_names(const GateIndex& gates) {
    Selection named;
    for (const ExprId id : roots_) {
      for (auto [at, end] = gates.equal_range(id); at != end; ++at) named.add(at->second);
    }
    named.sort();
    to_.gates = named.of(from_.gates);
    for (Gate& gate : to_.gates) {
      gate.event = copy(gate.event);
      gate.part = parts_.contains(gate.part) ? parts_(gate.part) : 0;
    }
  }

  ExprId what_is_in_service() {
    std::vector<FaultId> faults = standby_.faults_in_service;
    kept_[Kind::Fault].renumber(faults);
    std::vector<ExprId> events;
    events.reserve(faults.size());
    for (const FaultId fault : faults) events.push_back(to_.exprs.leaf(Op::Failed, fault));
    for (const ExprId gate : standby_.spares_in_service) {
      if (copies_.contains(gate)) events.push_back(copy(gate));
    }
    return to_.exprs.any(std::move(events));
  }

  const Model& from_;
  const Standby& standby_;
  std::map<Kind, Selection> kept_;
  Selection priority_gates_, spares_, signals_, parts_;
  std::vector<ExprId> roots_;
  std::unordered_map<ExprId, ExprId> copies_;
  Model to_;
};

}  // namespace

GateIndex index_gates(const Model& model) {
  GateIndex gates;
  for (std::uint32_t i = 0; i < model.gates.size(); ++i) gates.emplace(model.gates[i].event, i);
  return gates;
}

Model extract(const Model& model, const Influence& influence, const GateIndex& gates,
              std::vector<Question> questions) {
  return Extraction(model, influence, std::move(questions)).run(gates);
}

}  // namespace ftm::ir
