#include "editors/lsp/names/linker.h"

#include <algorithm>
#include <span>

#include "editors/lsp/names/builtins.h"
#include "frontend/units/units.h"
#include "ir/overloaded.h"

namespace ftm::lsp {
namespace {

using frontend::Space;

Scope in_model(Scope scope) {
  scope.in_formula = false;
  return scope;
}

/// Its name; or that of the first parameter, for the first argument.
std::string_view name_of(const syntax::Argument& argument, const syntax::Call& call,
                         std::string_view first) {
  if (argument.name) return argument.name->text;
  return &argument == call.arguments.data() ? first : "";
}

}  // namespace

std::vector<Mention> Linker::finish() {
  for (const std::function<void()>& work : later_) work();
  for (const Definition& definition : names_.all()) {
    if (definition.role != Role::File) link(definition.span, &definition);
  }
  std::ranges::stable_sort(mentions_, {}, &Mention::span);
  return std::move(mentions_);
}

void Linker::link(ir::Span span, const Definition* definition) {
  if (definition != nullptr) mentions_.push_back({span, definition});
}

void Linker::link(ir::Span span, const Definitions& definitions) {
  for (const Definition* definition : definitions) link(span, definition);
}

const Definition* Linker::link(const Scope& scope, Space space,
                               const std::vector<syntax::Name>& path) {
  const Definitions steps = names_.path(*scope.module, space, path);
  for (std::size_t i = 0; i < steps.size(); ++i) link(path[i].span, steps[i]);
  return steps.size() == path.size() ? steps.back() : nullptr;
}

void Linker::read(const Scope& scope, const syntax::Expr& expr) {
  ir::match(
      expr.form, [&](const syntax::Name& name) { link(name.span, names_.value(scope, name.text)); },
      [&](const syntax::List& list) { read(scope, list.items); },
      [&](const syntax::Range& range) { read_all(scope, range.from, range.to, range.step); },
      [&](const syntax::Call& call) { read_call(scope, call); },
      [&](const syntax::Index& index) { read_all(scope, index.object, index.index); },
      [&](const syntax::Field& field) {
        read(scope, field.object);
        later([this, scope, &field] {
          link(field.name.span,
               names_.fields(names_.origins(scope, *field.object), field.name.text));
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
          link(test.phase.span, named(names_.phases(faults), test.phase.text));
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

/// In arithmetic, a fault, gate, part or alarm does not hide a unit.
void Linker::read_factor(const Scope& scope, const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  const Definition* meant = name != nullptr && frontend::find_unit(name->text)
                                ? names_.value(scope, name->text)
                                : nullptr;
  const bool is_event =
      meant != nullptr && (meant->role == Role::Fault || meant->role == Role::Gate ||
                           meant->role == Role::Part || meant->role == Role::Alarm);
  read(is_event ? Scope{scope.module} : scope, expr);
}

void Linker::read_call(const Scope& outer, const syntax::Call& call) {
  const std::string& callee = call.callee.text;
  if (callee == "fleet") return read_fleet(outer, call);
  const Builtin* builtin = find_builtin(callee);
  const bool is_measure = builtin != nullptr && builtin->kind == Builtin::Kind::Measure;
  Scope scope = is_measure ? in_model(outer) : outer;
  for (const syntax::Argument& argument : call.arguments) {
    if (callee == "piece" && &argument != call.arguments.data()) scope.in_density = true;
    if (const auto& name = argument.name; name && callee == "phases") {
      const ir::Span whole = frontend::join(name->span, argument.value.span);
      names_.define(&argument, {Role::Phase, name->text, name->span, whole, {}, scope});
    }
    if (callee == "times" && name_of(argument, call, "label") == "label") {
      read_counted(scope, argument.value);
    } else if (choices_of(callee, name_of(argument, call, "law")).empty()) {
      read(scope, argument.value);
    }
  }
}

void Linker::read_fleet(const Scope& scope, const syntax::Call& call) {
  Definitions lengths;
  const syntax::Name* length = nullptr;
  for (const syntax::Argument& argument : call.arguments) {
    if (name_of(argument, call, "type") == "length") length = argument.value.as<syntax::Name>();
  }
  for (const syntax::Argument& argument : call.arguments) {
    const std::string_view name = name_of(argument, call, "type");
    if (name != "type" && name != "length") read(scope, argument.value);
    if (name != "type") continue;
    const auto* list = argument.value.as<syntax::List>();
    for (const syntax::Expr& item : list != nullptr ? list->items : std::span(&argument.value, 1)) {
      const frontend::ComponentType* type = read_type(scope, item);
      if (length == nullptr) continue;
      const Definition* own = type != nullptr ? names_.member(*type, length->text) : nullptr;
      if (own == nullptr || own->role != Role::Parameter) own = names_.value(scope, length->text);
      if (std::ranges::count(lengths, own) == 0) lengths.push_back(own);
    }
  }
  if (length != nullptr) link(length->span, lengths);
}

const frontend::ComponentType* Linker::read_type(const Scope& scope, const syntax::Expr& expr) {
  if (const auto* name = expr.as<syntax::Name>()) return read_type(scope, {*name}, {});
  if (const auto* call = expr.as<syntax::Call>())
    return read_type(scope, {call->callee}, call->arguments);
  const auto* field = expr.as<syntax::Field>();
  const auto* alias = field != nullptr ? field->object->as<syntax::Name>() : nullptr;
  return alias != nullptr ? read_type(scope, {*alias, field->name}, {}) : nullptr;
}

const frontend::ComponentType* Linker::read_type(const Scope& scope,
                                                 const std::vector<syntax::Name>& path,
                                                 const std::vector<syntax::Argument>& arguments) {
  const Definition* component = link(scope, Space::Type, path);
  const frontend::ComponentType* type = component != nullptr ? component->scope.type : nullptr;
  std::size_t next = 0;
  for (const auto& [name, value] : arguments) {
    const Definition* parameter = nullptr;
    if (type != nullptr && name) parameter = names_.member(*type, name->text);
    if (type != nullptr && !name && next < type->syntax->parameters.size()) {
      parameter = names_.declared_by(&type->syntax->parameters[next++]);
    }
    if (parameter != nullptr && parameter->role != Role::Parameter) parameter = nullptr;
    if (name) link(name->span, parameter);
    give(scope, parameter, value);
  }
  return type;
}

void Linker::read_counted(const Scope& scope, const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  if (name == nullptr) return read_duty(scope, Role::Task, expr);
  later([this, scope, name] {
    link(name->span, named(names_.counted(scope), name->text));
    if (const auto label = labels_.find(name->text); label != labels_.end()) {
      link(name->span, label->second);
    }
  });
}

void Linker::read_with(const Scope& scope, const syntax::With& with) {
  read(scope, with.value);
  for (const syntax::Argument& setting : with.settings) {
    const Definition* parameter = names_.symbol(*scope.module, Space::Value, setting.name->text);
    link(setting.name->span, parameter);
    give(scope, parameter, setting.value);
  }
}

void Linker::give(const Scope& scope, const Definition* parameter, const syntax::Expr& value) {
  read(scope, value);
  if (parameter != nullptr) names_.bind(*parameter, {&value, scope});
}

void Linker::read_duty(const Scope& scope, Role role, const syntax::Expr& expr) {
  if (const auto* name = expr.as<syntax::Name>()) {
    return link(name->span, names_.duties(scope, role, name->text));
  }
  const auto* field = expr.as<syntax::Field>();
  if (field == nullptr) return read(scope, expr);
  read(scope, field->object);
  later([this, scope, role, field] {
    for (const Definition* part : names_.origins(scope, *field->object)) {
      link(field->name.span, named(names_.duties(part->type, role), field->name.text));
    }
  });
}

void Linker::read_label(const Scope& scope, const syntax::Count& count) {
  const syntax::Name& name = count.label;
  const Definition*& label = labels_[name.text];
  if (label != nullptr) return link(name.span, label);
  label = &names_.define(&count, {Role::Label, name.text, name.span, name.span, {}, scope});
}

/// One side of a comparison is a column, and so is the first argument of `matches`.
void Linker::read_row_test(const Scope& scope, const syntax::Expr& test) {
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
        for (std::size_t i = 1; i < call.arguments.size(); ++i)
          read(scope, call.arguments[i].value);
      },
      [](const auto&) {});
}

}  // namespace ftm::lsp
