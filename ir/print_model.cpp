#include <algorithm>

#include <fmt/core.h>

#include "ir/expr_printer.h"
#include "ir/overloaded.h"
#include "ir/print.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

template <class Entry>
std::string names_of(const std::vector<Entry>& table, const std::vector<std::uint32_t>& ids) {
  std::string names;
  for (const std::uint32_t id : ids) names += (names.empty() ? "" : ", ") + table[id].name;
  return names;
}

std::string spell_phases(const std::vector<Phase>& phases) {
  const Phase& first = phases.front();
  const auto is_like_first = [&first](const Phase& phase) {
    return phase.name.empty() && phase.law == first.law;
  };
  if (std::ranges::all_of(phases, is_like_first)) {
    if (phases.size() == 1) return to_string(first.law);
    return fmt::format("{} phases of {}", phases.size(), to_string(first.law));
  }
  std::string text;
  for (const Phase& phase : phases) {
    text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", phase.name, to_string(phase.law));
  }
  return "phases(" + text + ")";
}

std::string spell_signal(const Signal& signal, const std::string& event) {
  const char* kind = signal.kind == Signal::Kind::Alarm   ? "alarm"
                     : signal.kind == Signal::Kind::Delay ? "delay"
                                                          : "lead_to";
  std::string text = fmt::format("{}({}", kind, event);
  if (signal.chance != 1) text += fmt::format(", chance: {}", signal.chance);
  if (signal.delay) text += ", after: " + to_string(*signal.delay);
  if (signal.spurious_rate != 0) text += fmt::format(", spurious: {} / h", signal.spurious_rate);
  return text + ")";
}

std::string spell_model_node(const Model& model, const Node& node, const std::string& operands) {
  switch (node.op) {
    case Op::Failed: return model.faults[node.index].name;
    case Op::Phase: return model.faults[node.index].name + ".phase";
    case Op::Tokens: return model.places[node.index].name;
    case Op::AgeAtLeast:
    case Op::AgeAbove:
      return fmt::format("({}.age {} {} h)", model.faults[node.index].name,
                         node.op == Op::AgeAbove ? ">" : ">=", node.value);
    case Op::PriorityAnd: return "pand(" + operands + ")";
    case Op::PriorityOr: return "por(" + operands + ")";
    case Op::Spare: return "spare(" + operands + ")";
    case Op::Signal: return spell_signal(model.signals[node.index], operands);
    default: return operands;
  }
}

ExprPrinter make_printer(const Model& model) {
  std::vector<ExprId> roots = roots_of(model);
  ExprPrinter::Names names;
  for (const Gate& gate : model.gates) names.try_emplace(gate.event, gate.name);
  for (std::size_t i = 0; i < model.exprs.size(); ++i) {
    const Node& node = model.exprs[expr_id(i)];
    if (node.op == Op::PartFailure) {
      names.try_emplace(expr_id(i), node.index == 0 ? "failed" : model.parts[node.index].name);
    }
    if (node.op == Op::Signal) names.try_emplace(expr_id(i), model.signals[node.index].name);
    if (node.op == Op::Spare) names.try_emplace(expr_id(i), model.spares[node.index].name);
  }
  for (const auto& [id, name] : names) roots.push_back(id);
  const auto spell = [&model](const Node& node, const std::string& operands) {
    return spell_model_node(model, node, operands);
  };
  return {model.exprs, roots, spell, names};
}

class ModelPrinter {
 public:
  explicit ModelPrinter(const Model& model) : model_(model), expr_(make_printer(model)) {}

  std::string print() {
    text_ = fmt::format("model {}\n", model_.name);
    for (const Part& part : model_.parts) {
      if (part.parent) line(fmt::format("part {}: {}", part.name, part.type));
    }
    for (const Fault& fault : model_.faults) print_fault(fault);
    for (const std::string& definition : expr_.definitions()) line("gate " + definition);
    line("top " + expr_(model_.top));
    print_dependencies();
    print_nets();
    for (const Crew& crew : model_.crews) line(fmt::format("crew {}: {}", crew.name, crew.size));
    for (const Task& task : model_.tasks) print_task(task);
    for (const RunningCost& cost : model_.running_costs) {
      line(fmt::format("cost {} / h while {}", expr_(cost.rate), expr_(cost.when)));
    }
    for (const Question& question : model_.questions) {
      line("question " + to_string(question, subject_of(question)));
    }
    return std::move(text_);
  }

 private:
  void line(const std::string& text) { text_ += std::string(2 * depth_, ' ') + text + '\n'; }

  std::string when(ExprId event) const { return event == always ? "" : " when " + expr_(event); }

  std::string subject_of(const Question& question) const {
    if (question.kind == Question::Kind::Cost) return "";
    if (question.kind != Question::Kind::Times) return expr_(question.event);
    std::string names = names_of(model_.tasks, question.tasks);
    for (const LabelId id : question.labels)
      names += (names.empty() ? "" : ", ") + model_.labels[id];
    return names;
  }

  void print_fault(const Fault& fault) {
    std::string text = fmt::format("fault {} ~ {}", fault.name, spell_phases(fault.phases));
    if (fault.dormancy != 1) text += fmt::format(" dormant {}", fault.dormancy);
    if (fault.repair) text += " repair " + to_string(*fault.repair);
    line(text);
  }

  void print_dependencies() {
    for (const Shock& shock : model_.shocks) {
      line(fmt::format("shock {} ~ {} fails {}", shock.name, to_string(shock.law),
                       names_of(model_.faults, shock.members)));
    }
    for (const Acceleration& acceleration : model_.accelerations) {
      line(fmt::format("accelerate {} by {}{}", names_of(model_.faults, acceleration.faults),
                       expr_(acceleration.factor), when(acceleration.when)));
    }
    for (const Trigger& trigger : model_.triggers) {
      line(fmt::format("trigger {}{} chance {}", names_of(model_.faults, trigger.faults),
                       when(trigger.when), trigger.chance));
    }
    for (const Restriction& restriction : model_.restrictions) {
      std::string text = restriction.kind == Restriction::Kind::Sequence ? "sequence" : "exclusive";
      for (const ExprId event : restriction.events) text += " " + expr_(event) + ",";
      text.pop_back();
      line(text);
    }
  }

  void print_nets() {
    for (const Place& place : model_.places) {
      line(fmt::format("place {} = {}", place.name, place.tokens));
    }
    for (const Transition& transition : model_.transitions) {
      const std::string odds = transition.law ? " ~ " + to_string(*transition.law)
                                              : fmt::format(" weight {} priority {}",
                                                            transition.weight, transition.priority);
      line(fmt::format("transition {}: {} -> {}{}{}", transition.name,
                       names_of(model_.places, transition.inputs),
                       names_of(model_.places, transition.outputs), odds, when(transition.when)));
    }
  }

  void print_task(const Task& task) {
    std::string text = "task " + task.name;
    text += match(
        task.schedule, [](const OnRequest&) { return std::string(); },
        [](const Periodic& p) { return fmt::format(" every {} h from {} h", p.period, p.first); },
        [](const Renewal& r) {
          return " every " + to_string(r.law) +
                 (r.first ? fmt::format(" from {} h", *r.first) : "");
        },
        [&](const OnOnset& onset) { return " when " + expr_(onset.event); });
    if (task.duration) text += " takes " + to_string(*task.duration);
    if (task.offline) text += " offline";
    if (task.crew) text += " uses " + model_.crews[*task.crew].name;
    if (!task.replaces.empty()) text += " replaces " + names_of(model_.tasks, task.replaces);
    print_actions(text, task.actions);
  }

  void print_actions(const std::string& heading, const std::vector<Action>& actions) {
    line(heading);
    ++depth_;
    for (const Action& action : actions) {
      match(
          action.form,
          [&](const Restore& restore) {
            line(fmt::format("restore {} to {}", model_.faults[restore.fault].name, restore.phase));
          },
          [&](const Pay& pay) { line("cost " + expr_(pay.amount)); },
          [&](const Count& count) { line("count " + model_.labels[count.label]); },
          [&](const Clear& clear) { line("clear " + expr_(clear.alarm)); },
          [&](const Request& request) { line("do " + model_.tasks[request.task].name); },
          [&](const Decide& decide) {
            print_actions("if " + expr_(decide.condition), decide.then);
            if (!decide.otherwise.empty()) print_actions("else", decide.otherwise);
          });
    }
    --depth_;
  }

  const Model& model_;
  ExprPrinter expr_;
  std::string text_;
  std::size_t depth_ = 1;
};

}  // namespace

std::string to_string(const Model& model) { return ModelPrinter(model).print(); }

}  // namespace ftm::ir
