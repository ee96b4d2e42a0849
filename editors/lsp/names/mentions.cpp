#include "editors/lsp/names/mentions.h"

#include <filesystem>

#include "editors/lsp/names/builtins.h"
#include "editors/lsp/names/linker.h"
#include "frontend/importers/import.h"
#include "frontend/names/library.h"

namespace ftm::lsp {
namespace {

using frontend::Space;

/// Goes through every statement of a program.
class StatementLinker : Linker {
 public:
  StatementLinker(const frontend::Modules& modules, const frontend::Sources& sources, Names& names)
      : Linker(names), modules_(modules), sources_(sources), names_(names) {}

  std::vector<Mention> run() {
    for (const frontend::Module& module : modules_.all()) {
      // The names in a tree of another format have no places of their own.
      if (module.file.id == 0 || frontend::is_foreign_tree(sources_.path(module.file.id))) continue;
      for (const syntax::Declaration& declaration : module.file.declarations) {
        const Definition* declared = names_.declared_by(&declaration);
        statement(declared != nullptr ? declared->scope : Scope{&module}, declaration);
      }
    }
    return finish();
  }

 private:
  using Linker::read;

  template <class... Forms>
  void statement(const Scope& scope, const syntax::Statement<Forms...>& text) {
    std::visit([&, this](const auto& form) { this->read(scope, form); }, text.form);
  }

  template <class Statement>
  void block(const Scope& scope, const std::vector<Statement>& statements) {
    for (const Statement& text : statements) statement(scope, text);
  }

  // Declarations

  void read(const Scope&, const syntax::Broken&) {}

  void read(const Scope&, const syntax::Import& import) {
    if (const frontend::Module* module = imported_by(import, modules_, sources_)) {
      link(import.target, names_.declared_by(module));
    }
  }

  void read(const Scope& scope, const syntax::Constant& constant) { read(scope, constant.value); }

  void read(const Scope& scope, const syntax::Component& component) {
    for (const syntax::Parameter& parameter : component.parameters) {
      read(scope, parameter.default_value);
    }
    block(scope, component.members);
  }

  void read(const Scope& scope, const syntax::Policy& policy) {
    if (policy.type) link(scope, Space::Type, policy.type->names);
    if (policy.base) link(scope, Space::Policy, policy.base->names);
    block(scope, policy.members);
  }

  void read(const Scope& scope, const syntax::Study& study) {
    read({scope.module}, study.subject);
    for (const syntax::PolicySum& sum : study.under) {
      for (const syntax::Path& policy : sum.policies) link(scope, Space::Policy, policy.names);
    }
    block(scope, study.lines);
  }

  void read(const Scope& scope, const syntax::Log& log) {
    read(scope, log.files);
    block(scope, log.lines);
  }

  void read(const Scope& scope, const syntax::LogEntry& entry) {
    if (log_line_reads_constants(entry.word.text)) read(scope, entry.values);
    if (entry.when) read_row_test(scope, *entry.when);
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
    if (!inherited.empty()) link(name.span, inherited.front());
  }

  void read(const Scope& scope, const syntax::Task& task) {
    link_inherited(scope, Role::Task, task.name);
    read_all(scope, task.every, task.from, task.when, task.takes);
    block(scope, task.actions);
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
  void read(const Scope& s, const syntax::If& i) {
    read(s, i.condition);
    block(s, i.then);
    block(s, i.otherwise);
  }

  void read(const Scope& s, const syntax::Count& count) { read_label(s, count); }

  void read(const Scope& scope, const syntax::Restore& restore) {
    read(scope, restore.targets);
    const auto* name = restore.phase ? restore.phase->as<syntax::Name>() : nullptr;
    if (name == nullptr) return read(scope, restore.phase);
    later([this, scope, &restore, name] {
      const Definitions faults = names_.faults_in(scope, restore.targets);
      const Definitions phases = named(names_.phases(faults), name->text);
      link(name->span, phases.empty() ? Definitions{names_.value(scope, name->text)} : phases);
    });
  }

  // Lines of studies

  void read(const Scope& s, const syntax::Measure& measure) { read(s, measure.value); }
  void read(const Scope& s, const syntax::Require& require) { read(s, require.condition); }
  void read(const Scope& s, const syntax::Objective& goal) { read(s, goal.value); }
  void read(const Scope& s, const syntax::Vary& vary) {
    link(s, Space::Value, vary.parameter.names);
    read({s.module}, vary.values);
  }

  const frontend::Modules& modules_;
  const frontend::Sources& sources_;
  Names& names_;
};

}  // namespace

std::vector<Mention> find_mentions(const frontend::Modules& modules,
                                   const frontend::Sources& sources, Names& names) {
  return StatementLinker(modules, sources, names).run();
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
