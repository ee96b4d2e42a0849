#include "editors/lsp/names/names.h"
#include "ir/overloaded.h"

namespace ftm::lsp {
namespace {

template <class Statement>
Definition declared(Role role, const syntax::Name& name, const Statement& statement,
                    const Scope& scope, const Definition* parent = nullptr) {
  return {role, name.text, name.span, statement.span, statement.doc, scope, parent};
}

Role role_of(const syntax::Constant& constant) {
  return constant.kind == syntax::Constant::Kind::Const ? Role::Constant : Role::Param;
}

}  // namespace

Names::Names(const frontend::Modules& modules, const frontend::Catalogue& catalogue) {
  for (const frontend::ComponentType& type : catalogue.types()) types_[type.syntax] = &type;
  for (const frontend::Policy& policy : catalogue.policies()) policies_[policy.syntax] = &policy;
  for (const frontend::Module& module : modules.all()) {
    define(&module, {.role = Role::File, .span = {module.file.id, 0, 0}, .scope = {&module}});
    for (const syntax::Declaration& declaration : module.file.declarations) {
      declare(module, declaration);
    }
  }
  // A study may come before its component.
  for (Definition& definition : all_) {
    Scope& scope = definition.scope;
    if (scope.study == nullptr) continue;
    const Definitions subject =
        path(*scope.module, frontend::Space::Type, scope.study->subject.type.names);
    if (!subject.empty()) scope.type = subject.back()->scope.type;
  }
}

Definition& Names::define(const void* node, const Definition& definition) {
  Definition& added = all_.emplace_back(definition);
  by_node_[node] = &added;
  by_role_[added.role].push_back(&added);
  return added;
}

void Names::declare(const frontend::Module& module, const syntax::Declaration& declaration) {
  const auto add = [&](Role role, const syntax::Name& name, const Scope& scope) -> Definition& {
    return define(&declaration, declared(role, name, declaration, scope));
  };
  ir::match(
      declaration.form,
      [&](const syntax::Broken& broken) {
        if (broken.name) add(Role::Broken, *broken.name, {&module});
      },
      [&](const syntax::Import& import) {
        if (!import.alias) return;
        add(Role::Alias, *import.alias, {&module}).imported =
            module.find(frontend::Space::Value, import.alias->text)->imported;
      },
      [&](const syntax::Constant& constant) {
        add(role_of(constant), constant.name, {&module}).value = {&constant.value, {&module}};
      },
      [&](const syntax::Log& log) { add(Role::Log, log.name, {&module}); },
      [&](const syntax::Component& component) {
        const Definition& type =
            add(Role::Component, component.name, {&module, types_.at(&component)});
        declare_parameters(component, type);
        for (const syntax::Member& member : component.members) declare(member, type);
      },
      [&](const syntax::Policy& text) {
        const frontend::Policy* policy = policies_.at(&text);
        const Definition& parent = add(Role::Policy, text.name, {&module, policy->type, policy});
        for (const syntax::Member& member : text.members) declare(member, parent);
      },
      [&](const syntax::Study& study) {
        const Definition& parent =
            add(Role::Study, study.name, {.module = &module, .study = &study, .in_formula = true});
        for (const syntax::StudyLine& line : study.lines) {
          if (const auto* measure = line.as<syntax::Measure>()) {
            define(&line, declared(Role::Measure, measure->name, line, parent.scope, &parent));
          }
        }
      });
}

void Names::declare_parameters(const syntax::Component& component, const Definition& parent) {
  for (const syntax::Parameter& parameter : component.parameters) {
    const auto& fallback = parameter.default_value;
    const ir::Span whole =
        frontend::join(parameter.name.span, fallback ? fallback->span : parameter.type->span);
    Definition& added = define(&parameter, {Role::Parameter,
                                            parameter.name.text,
                                            parameter.name.span,
                                            whole,
                                            {},
                                            parent.scope,
                                            &parent});
    if (fallback) added.value = {&*fallback, parent.scope};
  }
}

void Names::declare(const syntax::Member& member, const Definition& parent) {
  const Scope& scope = parent.scope;
  const auto add = [&](Role role, const syntax::Name& name) -> Definition& {
    return define(&member, declared(role, name, member, scope, &parent));
  };
  ir::match(
      member.form,
      [&](const syntax::Broken& broken) {
        if (broken.name) add(Role::Broken, *broken.name);
      },
      [&](const syntax::Constant& constant) {
        add(Role::Constant, constant.name).value = {&constant.value, scope};
      },
      [&](const syntax::Fault& fault) { add(Role::Fault, fault.name).value = {&fault.law, scope}; },
      [&](const syntax::Part& part) {
        const auto link = scope.type->part_types.find(&part);
        add(Role::Part, part.name).type =
            link != scope.type->part_types.end() ? link->second : nullptr;
      },
      [&](const syntax::FailsWhen&) {
        constexpr auto size = static_cast<std::uint32_t>(std::string_view("fails").size());
        const ir::Span word{member.span.file, member.span.begin, member.span.begin + size};
        define(&member, {Role::Failure, "failed", word, member.span, member.doc, scope, &parent});
      },
      [&](const syntax::Gate& gate) { add(Role::Gate, gate.name); },
      [&](const syntax::Alarm& alarm) { add(Role::Alarm, alarm.name); },
      [&](const syntax::Place& place) { add(Role::Place, place.name); },
      [&](const syntax::Transition& transition) { add(Role::Transition, transition.name); },
      [&](const syntax::Task& task) { add(Role::Task, task.name); },
      [&](const syntax::Crew& crew) { add(Role::Crew, crew.name); }, [](const auto&) {});
}

}  // namespace ftm::lsp
