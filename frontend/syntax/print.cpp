#include "frontend/syntax/print.h"

#include <algorithm>
#include <utility>

#include "frontend/syntax/flow.h"
#include "ir/error.h"

namespace ftm::frontend::syntax {
namespace {

class Printer {
 public:
  std::string file(const File& file) {
    statements(file.declarations);
    return std::move(out_);
  }

 private:
  /// An empty line parts statements of different kinds, and surrounds a block or a description.
  template <class Statement>
  void statements(const std::vector<Statement>& all) {
    bool after_block = false;
    for (std::size_t i = 0; i < all.size(); ++i) {
      const bool has_block =
          std::visit([](const auto& form) { return opens_block(form); }, all[i].form);
      const bool new_group = i > 0 && (all[i].form.index() != all[i - 1].form.index() ||
                                       has_block || after_block || !all[i].doc.empty());
      if (new_group && !std::is_same_v<Statement, Action>) out_ += '\n';
      doc(all[i].doc);
      std::visit([this](const auto& form) { this->write(form); }, all[i].form);
      end_line();
      after_block = has_block;
    }
  }

  template <class Form>
  static bool opens_block(const Form&) {
    return std::is_same_v<Form, Component> || std::is_same_v<Form, Policy> ||
           std::is_same_v<Form, Study> || std::is_same_v<Form, Task> || std::is_same_v<Form, Log>;
  }

  void doc(std::string_view text) {
    while (!text.empty()) {
      const std::string_view first = text.substr(0, text.find('\n'));
      line_ << (first.empty() ? "///" : "/// ") << first;
      end_line();
      text.remove_prefix(std::min(first.size() + 1, text.size()));
    }
  }

  void end_line() { out_ += std::exchange(line_, {}).wrapped(indent_) + '\n'; }

  template <class Statement>
  void block(const std::vector<Statement>& all) {
    line_ << " {";
    if (!all.empty()) {
      end_line();
      indent_ += 2;
      statements(all);
      indent_ -= 2;
    }
    line_ << "}";
  }

  template <class Value>
  void option(std::string_view lead, const std::optional<Value>& value) {
    if (value) line_ << lead << *value;
  }

  void size(const std::optional<Expr>& count) {
    if (count) line_ << "[" << *count << "]";
  }

  void dotted(const std::vector<Name>& names) {
    for (const Name& name : names) line_ << (&name == names.data() ? "" : ".") << name;
  }

  void path(std::string_view lead, const Path& path) {
    line_ << lead;
    dotted(path.names);
  }

  void type(std::string_view lead, const TypeUse& use) {
    path(lead, use.type);
    if (!use.arguments.empty()) line_ << use.arguments;
  }

  void write(const Broken&) { throw ir::Bug("printing a broken statement"); }

  void write(const Import& line) {
    line_ << "import " << (line.module.empty() ? quote_string(line.file) : "");
    dotted(line.module);
    option(" as ", line.alias);
  }

  void write(const Constant& constant) {
    line_ << (constant.kind == Constant::Kind::Const ? "const " : "param ") << constant.name;
    option(": ", constant.type);
    if (constant.kind == Constant::Kind::Open) return;
    line_ << (constant.kind == Constant::Kind::Uncertain ? " ~ " : " = ") << constant.value;
  }

  void write(const Component& component) {
    line_ << (component.train ? "train " : "component ") << component.name;
    for (const Parameter& parameter : component.parameters) {
      if (&parameter == component.parameters.data()) {
        line_ << "(";
      } else {
        line_.comma();
      }
      line_ << parameter.name;
      option(": ", parameter.type);
      option(" = ", parameter.default_value);
    }
    if (!component.parameters.empty()) line_ << ")";
    block(component.members);
  }

  void write(const Policy& policy) {
    line_ << "policy " << policy.name;
    if (policy.type) path(" for ", *policy.type);
    if (policy.base) path(" extends ", *policy.base);
    block(policy.members);
  }

  void write(const Study& study) {
    line_ << "study " << study.name;
    type(" of ", study.subject);
    std::string_view lead = " under ";
    for (const PolicySum& sum : study.under) {
      for (const Path& policy : sum.policies) path(std::exchange(lead, " + "), policy);
      lead = ", ";
    }
    block(study.lines);
  }

  void write(const Log& log) {
    line_ << "log " << log.name << " from " << log.files;
    block(log.lines);
  }

  void write(const LogEntry& entry) {
    line_ << entry.word << (entry.values.empty() ? "" : " = ") << entry.values;
    option(" when ", entry.when);
  }

  void write(const Fault& fault) {
    line_ << "fault " << fault.name;
    size(fault.size);
    line_ << " ~ " << fault.law;
    option(" dormant ", fault.dormant);
    option(" repair ", fault.repair);
  }

  void write(const Gate& gate) { line_ << "gate " << gate.name << " = " << gate.event; }

  void write(const Part& part) {
    line_ << (part.coach ? "coach " : "part ") << part.name;
    size(part.size);
    type(": ", part.type);
  }

  void write(const FailsWhen& top) { line_ << "fails when " << top.event; }

  void write(const Alarm& alarm) {
    line_ << "alarm " << alarm.name << " on " << alarm.event;
    option(" detects ", alarm.detects);
    option(" after ", alarm.after);
    option(" spurious ", alarm.spurious);
    if (alarm.code) line_ << " code " << quote_string(alarm.code->text);
  }

  void write(const Accelerate& rule) {
    line_ << "accelerate " << rule.targets << " by " << rule.factor;
    option(" when ", rule.when);
  }

  void write(const Trigger& rule) {
    line_ << "trigger " << rule.targets << " when " << rule.when;
    option(" chance ", rule.chance);
  }

  void write(const Restriction& rule) {
    line_ << (rule.kind == Restriction::Kind::Sequence ? "sequence " : "exclusive ") << rule.events;
  }

  void write(const Common& group) { line_ << "common " << group.members << " ~ " << group.model; }

  void write(const Task& task) {
    line_ << "task " << task.name;
    option(" every ", task.every);
    option(" from ", task.from);
    option(" when ", task.when);
    option(" takes ", task.takes);
    if (task.offline) line_ << " offline";
    option(" uses ", task.crew);
    if (!task.replaces.empty()) line_ << " replaces " << task.replaces;
    block(task.actions);
  }

  void write(const Crew& crew) { line_ << "crew " << crew.name << ": " << crew.size; }

  void write(const RunningCost& cost) {
    line_ << "cost " << cost.rate;
    option(" while ", cost.condition);
  }

  void write(const Usage& usage) { line_ << "usage " << usage.speed; }
  void write(const Place& place) { line_ << "place " << place.name << " = " << place.tokens; }

  void write(const Transition& transition) {
    line_ << "transition " << transition.name << (transition.inputs.empty() ? ":" : ": ")
          << transition.inputs << (transition.outputs.empty() ? " ->" : " -> ")
          << transition.outputs;
    option(" ~ ", transition.law);
    option(" when ", transition.when);
    option(" weight ", transition.weight);
    option(" priority ", transition.priority);
  }

  void write(const Drop& drop) { line_ << "drop " << drop.tasks; }

  void write(const Restore& restore) {
    const Name* only = restore.targets.size() == 1 ? restore.targets[0].as<Name>() : nullptr;
    line_ << "restore ";
    if (restore.targets.empty()) {
      line_ << "all";
    } else if (only != nullptr && only->text == "all") {
      line_ << "`all`";
    } else {
      line_ << restore.targets;
    }
    option(" to ", restore.phase);
  }

  void write(const Pay& pay) { line_ << "cost " << pay.amount; }
  void write(const Count& count) { line_ << "count " << count.label; }
  void write(const Clear& clear) { line_ << "clear " << clear.alarms; }
  void write(const Do& request) { line_ << "do " << request.task; }

  void write(const If& decision) {
    line_ << "if " << decision.condition;
    block(decision.then);
    if (decision.otherwise.empty()) return;
    line_ << " else";
    const Action& first = decision.otherwise[0];
    if (decision.otherwise.size() > 1 || first.as<If>() == nullptr || !first.doc.empty()) {
      return block(decision.otherwise);
    }
    line_ << " ";
    write(*first.as<If>());
  }

  void write(const Measure& measure) {
    line_ << "measure " << measure.name << " = " << measure.value;
  }
  void write(const Require& require) { line_ << "require " << require.condition; }

  void write(const Vary& vary) {
    path("vary ", vary.parameter);
    line_ << " in " << vary.values;
  }

  void write(const Objective& objective) {
    line_ << (objective.maximize ? "maximize " : "minimize ") << objective.value;
  }

  std::string out_;
  Flow line_;
  std::size_t indent_ = 0;
};

}  // namespace

std::string print(const File& file) { return Printer().file(file); }

}  // namespace ftm::frontend::syntax
