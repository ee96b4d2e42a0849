#include "backends/exact/reading/translation.h"

#include <algorithm>
#include <unordered_map>

#include <fmt/core.h>

#include "backends/exact/curves/duration.h"
#include "backends/exact/reading/explain.h"
#include "backends/exact/reading/fault_events.h"
#include "backends/exact/reading/numbers.h"
#include "backends/exact/refused.h"
#include "ir/walk.h"

namespace ftm::exact {
namespace {

using ir::ExprId;
using ir::index_of;
using ir::Op;

bool passes_disjuncts_on(const ir::Node& node) {
  return node.op == Op::Or || node.op == Op::PartFailure;
}

class Translator {
 public:
  Translator(const Subject& subject, FaultCurves& curves)
      : subject_(subject),
        model_(subject.model),
        curves_(curves),
        influence_(model_, subject.offline),
        trends_(ir::trends_of(model_, subject.offline)),
        faults_(subject, influence_, trends_, curves, result_,
                [this](ExprId id) { return event(id); }),
        numbers_(result_.logic,
                 [this](ir::FaultId fault, int phase) { return faults_.reached(fault, phase); }),
        progress_(model_.exprs.size()),
        events_(model_.exprs.size()) {
    if (subject.reading == Reading::Passage) is_disjunct_ = disjuncts_of(model_, subject.event);
  }

  Translation run() {
    // Triggers lead from a fault up to gates, so the order of the nodes does not do here.
    std::vector<ExprId> waiting{subject_.event};
    waiting.insert(waiting.end(), subject_.others.rbegin(), subject_.others.rend());
    while (!waiting.empty()) {
      const ExprId id = waiting.back();
      Progress& progress = progress_[index_of(id)];
      if (progress == Progress::Waiting) {
        progress = Progress::Begun;
        const std::vector<ExprId> inputs = inputs_of(id);
        std::copy_if(inputs.rbegin(), inputs.rend(), std::back_inserter(waiting),
                     [&](ExprId input) { return progress_[index_of(input)] == Progress::Waiting; });
        continue;
      }
      if (progress == Progress::Begun) finish(id);
      progress = Progress::Done;
      waiting.pop_back();
    }
    result_.root = event(subject_.event);
    for (const ExprId other : subject_.others) result_.roots.push_back(event(other));
    result_.roots.push_back(result_.root);
    check_delays();
    return std::move(result_);
  }

 private:
  enum class Progress : std::uint8_t { Waiting, Begun, Done };

  std::vector<ExprId> inputs_of(ExprId id) const {
    const ir::Node& node = model_.exprs[id];
    if (subject_.delegated.contains(id)) return {};
    return ir::reads_fault(node.op) ? faults_.causes(node.index) : node.operands;
  }

  void finish(ExprId id) {
    const ir::Node& node = model_.exprs[id];
    try {
      if (const auto found = subject_.delegated.find(id); found != subject_.delegated.end()) {
        events_[index_of(id)] = result_.add(found->second);
        return;
      }
      check_loop(id);
      check_passage(id);
      if (ir::is_event(node.op)) {
        events_[index_of(id)] = event_for(id, node);
      } else {
        values_[id] = number_for(node);
      }
    } catch (Refused& refused) {
      if (!refused.refusal.span.known()) refused.refusal.span = place(id);
      result_.obstacles.push_back({id, std::move(refused.refusal)});
      // The search for obstacles goes on, and a stand-in must fold nothing away.
      events_[index_of(id)] = result_.add({.kind = Variable::Kind::Module});
    }
  }

  /// Finding a place takes a pass over the model, so only the first obstacles get a precise one.
  bool is_worth_explaining() const { return result_.obstacles.size() < 16; }
  ir::Span place(ExprId id) const {
    return is_worth_explaining() ? place_of(model_, id) : ir::Span{};
  }

  [[noreturn]] void refuse_ending(ExprId id, const std::string& consequence) const {
    if (!is_worth_explaining()) throw Refused({}, consequence);
    throw Refused(why_it_ends(model_, trends_[index_of(id)].cause, consequence));
  }

  void check_loop(ExprId id) const {
    for (const ExprId input : inputs_of(id)) {
      if (progress_[index_of(input)] != Progress::Begun) continue;
      const ir::Node& node = model_.exprs[ir::reads_fault(model_.exprs[id].op) ? id : input];
      throw Refused(ir::reads_fault(node.op) ? model_.faults[node.index].span : ir::Span{},
                    "triggers form a loop here");
    }
  }

  void check_passage(ExprId id) const {
    const ir::Node& node = model_.exprs[id];
    if (is_disjunct_.empty() || !is_disjunct_[index_of(id)] || !trends_[index_of(id)].falls) return;
    if (passes_disjuncts_on(node) || node.op == Op::Failed) return;
    refuse_ending(id,
                  "the event can end, and its chance at a time is not the chance that it has "
                  "held by then");
  }

  Edge event(ExprId id) {
    const auto value = values_.find(id);
    if (value == values_.end()) return events_[index_of(id)];
    return negated(numbers_.compare(Op::Equal, value->second, Cases{{0.0, yes}}));
  }

  Number number(ExprId id) const {
    const auto value = values_.find(id);
    return value != values_.end() ? value->second : Tally{0, {events_[index_of(id)]}};
  }

  Number number_for(const ir::Node& node) {
    if (node.op == Op::Constant) return Cases{{node.value, yes}};
    if (node.op == Op::Tokens) {
      const ir::Place& place = model_.places[node.index];
      throw Refused(place.span, fmt::format("`{}` is a place of a Petri net", place.name));
    }
    if (node.op == Op::Phase) return PhaseOf{node.index, model_.faults[node.index].failed_phase()};
    std::vector<Number> operands;
    operands.reserve(node.operands.size());
    for (const ExprId operand : node.operands) operands.push_back(number(operand));
    return numbers_.calculate(node, operands);
  }

  Edge event_for(ExprId id, const ir::Node& node) {
    Logic& logic = result_.logic;
    if (node.op >= Op::Less) {
      return numbers_.compare(node.op, number(node.operands[0]), number(node.operands[1]));
    }
    std::vector<Edge> operands;
    operands.reserve(node.operands.size());
    for (const ExprId operand : node.operands) operands.push_back(event(operand));
    switch (node.op) {
      case Op::Failed: return faults_.reached(node.index, model_.faults[node.index].failed_phase());
      case Op::Not: return negated(operands[0]);
      case Op::And: return logic.all(std::move(operands));
      case Op::Or: return logic.any(std::move(operands));
      case Op::Xor: return logic.add({Gate::Kind::Xor, 0, std::move(operands)});
      case Op::AtLeast: return logic.at_least(node.index, std::move(operands));
      case Op::Adjacent: return logic.add({Gate::Kind::Adjacent, node.index, std::move(operands)});
      case Op::Signal: return signal(id, operands[0]);
      case Op::Spare: check_spare(id); return logic.all(std::move(operands));
      case Op::PartFailure: check_online(id); return operands[0];
      case Op::PriorityAnd:
      case Op::PriorityOr:
        throw Refused(model_.priority_gates[node.index].span,
                      "this gate depends on the order of failures");
      case Op::AgeAtLeast:
      case Op::AgeAbove:
        throw Refused({}, fmt::format("the age of `{}` is read", model_.faults[node.index].name));
      default: throw Refused({}, "`chance` is drawn here");
    }
  }

  const ir::Task* task_acting_on(ExprId id) const {
    for (const auto source : influence_.sources(static_cast<ir::Influence::Vertex>(id))) {
      if (influence_.kind_of(source) != ir::Influence::Kind::Task) continue;
      return &model_.tasks[influence_.index_in_table(source)];
    }
    return nullptr;
  }

  void check_online(ExprId id) const {
    if (const ir::Task* task = task_acting_on(id)) {
      throw Refused(task->span, fmt::format("task `{}` takes its part offline", task->name));
    }
  }

  /// With units of its own, a spare gate holds exactly when all of them have failed.
  void check_spare(ExprId id) const {
    const ir::Standby& standby = influence_.standby();
    for (const std::size_t unit : standby.units_of.at(id)) {
      if (standby.units[unit].claimants.size() == 1) continue;
      throw Refused(model_.spares[model_.exprs[id].index].span,
                    "this gate shares a spare, which goes to whoever needs it first");
    }
  }

  Edge signal(ExprId id, Edge cause) {
    const ir::Signal& rule = model_.signals[model_.exprs[id].index];
    const std::string name = rule.name.empty() ? name_of(model_, id) : rule.name;
    if (subject_.reading != Reading::Structure) {
      if (const ir::Task* task = task_acting_on(id)) {
        throw Refused(task->span, fmt::format("task `{}` clears alarm `{}`", task->name, name));
      }
      if (rule.delay && !ir::is_instant(*rule.delay) && cause != no) {
        if (trends_[index_of(id)].falls) refuse_ending(id, "a delayed event can end in its delay");
        cause =
            result_.add({Variable::Kind::Delay, name, rule.span, nullptr, cause, rule.delay, id});
      }
    }
    if (rule.chance < 1) {
      const Edge draw = result_.add({Variable::Kind::Draw, fmt::format("chance({})", name),
                                     rule.span, curves_.of_law({ir::Probability{rule.chance}})});
      cause = result_.logic.all({cause, draw});
    }
    if (rule.spurious_rate == 0) return cause;
    Variable spurious{Variable::Kind::Fault, fmt::format("spurious({})", name), rule.span};
    if (task_acting_on(id) == nullptr) {
      spurious.curve = curves_.of_law({ir::Exponential{rule.spurious_rate}});
    }
    return result_.logic.any({cause, result_.add(std::move(spurious))});
  }

  /// A delay is a variable only if nothing else reads what it follows.
  void check_delays() {
    struct Visit {
      Edge edge;
      /// The innermost delay on the way here, and the stages of all of them.
      const Variable* delay;
      std::size_t stages;
    };
    const Logic& logic = result_.logic;
    std::vector<std::optional<const Variable*>> readers(logic.size());
    std::vector<Visit> waiting;
    waiting.reserve(result_.roots.size());
    for (const Edge root : result_.roots) waiting.push_back({root, nullptr, 0});
    while (!waiting.empty()) {
      const Visit visit = waiting.back();
      waiting.pop_back();
      const Gate& gate = logic[node_of(visit.edge)];
      std::optional<const Variable*>& reader = readers[node_of(visit.edge)];
      if (reader) {
        if (*reader != visit.delay && node_of(visit.edge) != 0) {
          refuse_shared(visit.delay != nullptr ? *visit.delay : **reader, visit.edge);
        }
        continue;
      }
      reader = visit.delay;
      for (const Edge operand : gate.operands)
        waiting.push_back({operand, visit.delay, visit.stages});
      if (gate.kind != Gate::Kind::Variable || !result_.variables[gate.index].delay) continue;
      const Variable& delay = result_.variables[gate.index];
      const std::size_t stages = visit.stages + stages_of(*delay.delay).size();
      if (stages <= most_nested_stages) {
        waiting.push_back({delay.cause, &delay, stages});
      } else {
        result_.obstacles.push_back(
            {subject_.event,
             {delay.span,
              fmt::format("more than {} delays follow each other", most_nested_stages)}});
      }
    }
  }

  void refuse_shared(const Variable& delay, Edge shared) {
    const Logic& logic = result_.logic;
    const Variable* source = nullptr;
    while (node_of(shared) != 0) {
      const Gate& gate = logic[node_of(shared)];
      if (gate.kind == Gate::Kind::Variable) source = &result_.variables[gate.index];
      shared = gate.operands.empty() ? source->cause : std::ranges::max(gate.operands);
    }
    result_.obstacles.push_back(
        {delay.signal,
         {delay.span, fmt::format("`{}` reaches the event both through this delay and by another "
                                  "path, and the two depend on each other",
                                  source != nullptr ? source->name : "")}});
  }

  const Subject& subject_;
  const ir::Model& model_;
  FaultCurves& curves_;
  ir::Influence influence_;
  std::vector<ir::Trend> trends_;
  Translation result_;
  FaultEvents faults_;
  Numbers numbers_;
  std::vector<Progress> progress_;
  std::vector<Edge> events_;
  std::unordered_map<ExprId, Number> values_;
  std::vector<bool> is_disjunct_;
};

}  // namespace

Translation translate(const Subject& subject, FaultCurves& curves) {
  return Translator(subject, curves).run();
}

std::vector<bool> disjuncts_of(const ir::Model& model, ExprId event) {
  std::vector<bool> is_disjunct(model.exprs.size());
  is_disjunct[index_of(event)] = true;
  for (std::size_t i = index_of(event) + 1; i-- > 0;) {
    const ir::Node& node = model.exprs[ir::expr_id(i)];
    if (!is_disjunct[i] || !passes_disjuncts_on(node)) continue;
    for (const ExprId operand : node.operands) is_disjunct[index_of(operand)] = true;
  }
  return is_disjunct;
}

}  // namespace ftm::exact
