#include "editors/lsp/names/mentions.h"

#include <algorithm>
#include <filesystem>
#include <functional>
#include <map>

#include "editors/lsp/names/builtins.h"
#include "frontend/importers/import.h"
#include "frontend/names/library.h"
#include "frontend/units/units.h"
#include "ir/overloaded.h"

namespace ftm::lsp {
namespace {

using frontend::Space;

/// Goes through every expression of a program, and links its names.
class Linker {
 public:
  Linker(const frontend::Modules& modules, const frontend::Sources& sources, Names& names)
      : modules_(modules), sources_(sources), names_(names) {}

  std::vector<Mention> run() {
    for (const frontend::Module& module : modules_.all()) {
      // The names in a tree of another format have no places of their own.
      if (module.file.id == 0 || frontend::is_foreign_tree(sources_.path(module.file.id))) continue;
      for (const syntax::Declaration& declaration : module.file.declarations) {
        const Definition* declared = names_.declared_by(&declaration);
        statement(declared != nullptr ? declared->scope : Scope{&module}, declaration);
      }
    }
    for (const std::function<void()>& work : later_) work();
    for (const Definition& definition : names_.all()) {
      if (definition.role != Role::File) mentions_.push_back({definition.span, &definition});
    }
    std::ranges::stable_sort(mentions_, {}, &Mention::span);
    return std::move(mentions_);
  }

 private:
  void link(const syntax::Name& name, const Definition* definition) {
    if (definition != nullptr) mentions_.push_back({name.span, definition});
  }
  void link(const syntax::Name& name, const Definitions& definitions) {
    for (const Definition* definition : definitions) link(name, definition);
  }

  /// Gives what the whole path names, or null.
  const Definition* link(const Scope& scope, Space space, const syntax::Path& path) {
    const Definitions steps = names_.path(*scope.module, space, path.names);
    for (std::size_t i = 0; i < steps.size(); ++i) link(path.names[i], steps[i]);
    return steps.size() == path.names.size() ? steps.back() : nullptr;
  }

  /// For what depends on the values that parameters are given, which may come later in the text.
  void later(std::function<void()> work) { later_.push_back(std::move(work)); }

  template <class... Forms>
  void statement(const Scope& scope, const syntax::Statement<Forms...>& text) {
    std::visit([&, this](const auto& form) { this->read(scope, form); }, text.form);
  }

  template <class... Values>
  void read_all(const Scope& scope, const Values&... values) {
    (read(scope, values), ...);
  }
  template <class Item>
  void read(const Scope& scope, const std::vector<Item>& items) {
    for (const Item& item : items) read(scope, item);
  }
  template <class Item>
  void read(const Scope& scope, const std::optional<Item>& item) {
    if (item) read(scope, *item);
  }
  template <class... Forms>
  void read(const Scope& scope, const syntax::Statement<Forms...>& text) {
    statement(scope, text);
  }
  void read(const Scope& scope, const syntax::Box<syntax::Expr>& box) { read(scope, *box); }
  void read(const Scope& scope, const syntax::Argument& argument) { read(scope, argument.value); }

  // Expressions

  void read(const Scope& scope, const syntax::Expr& expr) {
    ir::match(
        expr.form, [&](const syntax::Name& name) { link(name, names_.value(scope, name.text)); },
        [&](const syntax::List& list) { read(scope, list.items); },
        [&](const syntax::Range& range) { read_all(scope, range.from, range.to, range.step); },
        [&](const syntax::Call& call) { read_call(scope, call); },
        [&](const syntax::Index& index) { read_all(scope, index.object, index.index); },
        [&](const syntax::Field& field) {
          read(scope, field.object);
          later([this, scope, &field] {
            link(field.name, names_.fields(names_.origins(scope, *field.object), field.name.text));
          });
        },
        [&](const syntax::Negate& negate) { read(scope, negate.operand); },
        [&](const syntax::Not& negation) { read(scope, negation.operand); },
        [&](const syntax::Power& power) {
          read_factor(scope, *power.base);
          read(scope, power.exponent);
        },
        [&](const syntax::Arithmetic& chain) {
          for (const syntax::Expr& operand : chain.operands) read_factor(scope, operand);
        },
        [&](const syntax::Comparison& test) { read_all(scope, test.left, test.right); },
        [&](const syntax::Is& test) {
          read(scope, test.fault);
          later([this, scope, &test] {
            const Definitions faults = names_.origins(scope, *test.fault);
            link(test.phase, named(names_.phases(faults), test.phase.text));
          });
        },
        [&](const syntax::Logic& chain) { read(scope, chain.operands); },
        [&](const syntax::With& with) { read_with(scope, with); },
        [&](const syntax::Given& given) {
          read(scope, given.value);
          for (const auto& [event, time] : given.evidence) read_all(in_model(scope), event, time);
        },
        [](const auto&) {});
  }

  static Scope in_model(Scope scope) {
    scope.in_formula = false;
    return scope;
  }

  /// In arithmetic, a fault, gate, part or alarm does not hide a unit.
  void read_factor(const Scope& scope, const syntax::Expr& expr) {
    const auto* name = expr.as<syntax::Name>();
    const Definition* meant = name != nullptr && frontend::find_unit(name->text)
                                  ? names_.value(scope, name->text)
                                  : nullptr;
    const bool is_event =
        meant != nullptr && (meant->role == Role::Fault || meant->role == Role::Gate ||
                             meant->role == Role::Part || meant->role == Role::Alarm);
    read(is_event ? Scope{scope.module} : scope, expr);
  }

  void read_call(const Scope& outer, const syntax::Call& call) {
    const std::string& callee = call.callee.text;
    const Builtin* builtin = find_builtin(callee);
    const bool is_measure = builtin != nullptr && builtin->kind == Builtin::Kind::Measure;
    Scope scope = is_measure ? in_model(outer) : outer;
    for (const syntax::Argument& argument : call.arguments) {
      const bool is_first = &argument == call.arguments.data();
      const auto is = [&](std::string_view name) {
        return argument.name ? argument.name->text == name : is_first;
      };
      if (callee == "piece" && !is_first) scope.in_density = true;
      if (callee == "phases" && argument.name) {
        const syntax::Name& name = *argument.name;
        names_.define(&argument, {Role::Phase,
                                  name.text,
                                  name.span,
                                  frontend::join(name.span, argument.value.span),
                                  {},
                                  scope});
      }
      if (callee == "times" && is("label")) {
        read_counted(scope, argument.value);
      } else if (!(callee == "fit" && is("law"))) {
        read(scope, argument.value);
      }
    }
  }

  void read_counted(const Scope& scope, const syntax::Expr& expr) {
    const auto* name = expr.as<syntax::Name>();
    if (name == nullptr) return read_duty(scope, Role::Task, expr);
    later([this, scope, name] {
      link(*name, named(names_.counted_tasks(scope), name->text));
      if (const auto label = labels_.find(name->text); label != labels_.end()) {
        link(*name, label->second);
      }
    });
  }

  void read_with(const Scope& scope, const syntax::With& with) {
    read(scope, with.value);
    for (const syntax::Argument& setting : with.settings) {
      const Definition* parameter = names_.symbol(*scope.module, Space::Value, setting.name->text);
      link(*setting.name, parameter);
      give(scope, parameter, setting.value);
    }
  }

  void give(const Scope& scope, const Definition* parameter, const syntax::Expr& value) {
    read(scope, value);
    if (parameter != nullptr) names_.bind(*parameter, {&value, scope});
  }

  void read(const Scope& scope, const syntax::TypeUse& use) {
    const Definition* component = link(scope, Space::Type, use.type);
    const frontend::ComponentType* type = component != nullptr ? component->scope.type : nullptr;
    std::size_t next = 0;
    for (const auto& [name, value] : use.arguments) {
      const Definition* parameter = nullptr;
      if (type != nullptr && name) parameter = names_.member(*type, name->text);
      if (type != nullptr && !name && next < type->syntax->parameters.size()) {
        parameter = names_.declared_by(&type->syntax->parameters[next++]);
      }
      if (parameter != nullptr && parameter->role != Role::Parameter) parameter = nullptr;
      if (name) link(*name, parameter);
      give(scope, parameter, value);
    }
  }

  /// `inspect` or `door[*].inspect`
  void read_duty(const Scope& scope, Role role, const syntax::Expr& expr) {
    if (const auto* name = expr.as<syntax::Name>()) {
      return link(*name, names_.duties(scope, role, name->text));
    }
    const auto* field = expr.as<syntax::Field>();
    if (field == nullptr) return read(scope, expr);
    read(scope, field->object);
    later([this, scope, role, field] {
      for (const Definition* part : names_.origins(scope, *field->object)) {
        link(field->name, named(names_.duties(part->type, role), field->name.text));
      }
    });
  }

  // Declarations

  void read(const Scope&, const syntax::Broken&) {}

  void read(const Scope&, const syntax::Import& import) {
    if (const frontend::Module* module = imported_by(import, modules_, sources_)) {
      mentions_.push_back({import.target, names_.declared_by(module)});
    }
  }

  void read(const Scope& scope, const syntax::Constant& constant) { read(scope, constant.value); }

  void read(const Scope& scope, const syntax::Component& component) {
    for (const syntax::Parameter& parameter : component.parameters) {
      read(scope, parameter.default_value);
    }
    read(scope, component.members);
  }

  void read(const Scope& scope, const syntax::Policy& policy) {
    if (policy.type) link(scope, Space::Type, *policy.type);
    if (policy.base) link(scope, Space::Policy, *policy.base);
    read(scope, policy.members);
  }

  void read(const Scope& scope, const syntax::Study& study) {
    read({scope.module}, study.subject);
    for (const syntax::PolicySum& sum : study.under) {
      for (const syntax::Path& policy : sum.policies) link(scope, Space::Policy, policy);
    }
    read(scope, study.lines);
  }

  void read(const Scope& scope, const syntax::Log& log) { read_all(scope, log.files, log.lines); }

  void read(const Scope& scope, const syntax::LogEntry& entry) {
    if (log_line_reads_constants(entry.word.text)) read(scope, entry.values);
    if (entry.when) read_row_test(scope, *entry.when);
  }

  /// One side of a comparison is a column, and so is the first argument of `matches`.
  void read_row_test(const Scope& scope, const syntax::Expr& test) {
    ir::match(
        test.form,
        [&](const syntax::Comparison& sides) {
          const auto* call = sides.left->as<syntax::Call>();
          const bool starts_with_column = sides.left->as<syntax::Name>() != nullptr ||
                                          (call != nullptr && call->arguments.empty());
          read(scope, starts_with_column ? sides.right : sides.left);
        },
        [&](const syntax::Not& negation) { read_row_test(scope, *negation.operand); },
        [&](const syntax::Logic& chain) {
          for (const syntax::Expr& operand : chain.operands) read_row_test(scope, operand);
        },
        [&](const syntax::Call& call) {
          for (std::size_t i = 1; i < call.arguments.size(); ++i) read(scope, call.arguments[i]);
        },
        [](const auto&) {});
  }

  // Members

  void read(const Scope& s, const syntax::Fault& f) {
    read_all(s, f.size, f.law, f.dormant, f.repair);
  }
  void read(const Scope& s, const syntax::Gate& gate) { read(s, gate.event); }
  void read(const Scope& s, const syntax::Part& part) { read_all(s, part.size, part.type); }
  void read(const Scope& s, const syntax::FailsWhen& top) { read(s, top.event); }
  void read(const Scope& s, const syntax::Alarm& a) {
    read_all(s, a.event, a.detects, a.after, a.spurious);
  }
  void read(const Scope& s, const syntax::Accelerate& a) {
    read_all(s, a.targets, a.factor, a.when);
  }
  void read(const Scope& s, const syntax::Trigger& t) { read_all(s, t.targets, t.when, t.chance); }
  void read(const Scope& s, const syntax::Restriction& rule) { read(s, rule.events); }
  void read(const Scope& s, const syntax::Common& c) { read_all(s, c.members, c.model); }
  void read(const Scope& s, const syntax::RunningCost& c) { read_all(s, c.rate, c.condition); }
  void read(const Scope& s, const syntax::Usage& usage) { read(s, usage.speed); }
  void read(const Scope& s, const syntax::Place& place) { read(s, place.tokens); }
  void read(const Scope& s, const syntax::Transition& t) {
    read_all(s, t.inputs, t.outputs, t.law, t.when, t.weight, t.priority);
  }

  /// To the task or crew that it overrides or drops.
  void link_inherited(const Scope& scope, Role role, const syntax::Name& name) {
    if (scope.policy == nullptr) return;
    const Definitions inherited = named(names_.duties(scope.policy->base, role), name.text);
    if (!inherited.empty()) link(name, inherited.front());
  }

  void read(const Scope& scope, const syntax::Task& task) {
    link_inherited(scope, Role::Task, task.name);
    read_all(scope, task.every, task.from, task.when, task.takes, task.actions);
    if (task.crew) read_duty(scope, Role::Crew, *task.crew);
    for (const syntax::Expr& other : task.replaces) read_duty(scope, Role::Task, other);
  }

  void read(const Scope& scope, const syntax::Crew& crew) {
    link_inherited(scope, Role::Crew, crew.name);
    read(scope, crew.size);
  }

  void read(const Scope& scope, const syntax::Drop& drop) {
    for (const syntax::Name& name : drop.tasks) link_inherited(scope, Role::Task, name);
  }

  // Actions

  void read(const Scope& s, const syntax::Pay& pay) { read(s, pay.amount); }
  void read(const Scope& s, const syntax::Clear& clear) { read(s, clear.alarms); }
  void read(const Scope& s, const syntax::Do& request) { read_duty(s, Role::Task, request.task); }
  void read(const Scope& s, const syntax::If& i) { read_all(s, i.condition, i.then, i.otherwise); }

  /// Equal labels are one, wherever they stand. The first is taken for its declaration.
  void read(const Scope& scope, const syntax::Count& count) {
    const syntax::Name& name = count.label;
    const Definition*& label = labels_[name.text];
    if (label != nullptr) return link(name, label);
    label = &names_.define(&count, {Role::Label, name.text, name.span, name.span, {}, scope});
  }

  void read(const Scope& scope, const syntax::Restore& restore) {
    read(scope, restore.targets);
    const auto* name = restore.phase ? restore.phase->as<syntax::Name>() : nullptr;
    if (name == nullptr) return read(scope, restore.phase);
    later([this, scope, &restore, name] {
      const Definitions faults = names_.faults_in(scope, restore.targets);
      const Definitions phases = named(names_.phases(faults), name->text);
      link(*name, phases.empty() ? Definitions{names_.value(scope, name->text)} : phases);
    });
  }

  // Lines of studies

  void read(const Scope& s, const syntax::Measure& measure) { read(s, measure.value); }
  void read(const Scope& s, const syntax::Require& require) { read(s, require.condition); }
  void read(const Scope& s, const syntax::Objective& goal) { read(s, goal.value); }
  void read(const Scope& s, const syntax::Vary& vary) {
    link(s, Space::Value, vary.parameter);
    read({s.module}, vary.values);
  }

  const frontend::Modules& modules_;
  const frontend::Sources& sources_;
  Names& names_;
  std::vector<Mention> mentions_;
  std::vector<std::function<void()>> later_;
  std::map<std::string_view, const Definition*> labels_;
};

}  // namespace

std::vector<Mention> find_mentions(const frontend::Modules& modules,
                                   const frontend::Sources& sources, Names& names) {
  return Linker(modules, sources, names).run();
}

const frontend::Module* imported_by(const syntax::Import& import, const frontend::Modules& modules,
                                    const frontend::Sources& sources) {
  const frontend::LibraryModule* library =
      frontend::find_in_library(frontend::to_string({.names = import.module}));
  if (library == nullptr && import.file.empty()) return nullptr;
  const std::filesystem::path importer = sources.path(import.target.file);
  const std::string wanted = frontend::file_identity(
      library != nullptr ? library->path() : (importer.parent_path() / import.file).string());
  for (const frontend::Module& module : modules.all()) {
    if (frontend::file_identity(sources.path(module.file.id)) == wanted) return &module;
  }
  return nullptr;
}

}  // namespace ftm::lsp
