#include "frontend/elaborate/lookup.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/lists.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/suggest.h"

namespace ftm::frontend {
namespace {

std::optional<Value> member_of(const Scope& scope, const Instance& instance,
                               const syntax::Name& name) {
  const ComponentType& type = *instance.type;
  if (const auto slot = type.slots.find(name.text); slot != type.slots.end()) {
    return scope.context.cells.read(instance.first_cell + slot->second);
  }
  if (name.text == "failed") return failure_of(scope, instance, name.span);
  if (name.text == "coaches" && type.syntax->train) {
    return scope.context.cells.read(instance.first_cell + type.slot_count());
  }
  return std::nullopt;
}

std::vector<std::string_view> member_names(const ComponentType& type) {
  std::vector<std::string_view> names = keys_of(type.slots);
  names.emplace_back("failed");
  if (type.syntax->train) names.emplace_back("coaches");
  return names;
}

/// What the name is, if it is known but not as a value.
std::string cure_for_other_space(const Scope& scope, const std::string& name) {
  if (scope.module->find(Space::Type, name) != nullptr) {
    return fmt::format("`{0}` is a component; declare `part NAME: {0}` and use that name", name);
  }
  if (scope.instance != nullptr && scope.instance->tasks.contains(name)) {
    return fmt::format("`{}` is a task, which only `do`, `replaces` and `times` can name", name);
  }
  if (name == "coaches") return "only a `train` has `coaches`";
  if (is_function(name)) return fmt::format("to call the function, write `{}(...)`", name);
  return {};
}

Poison report_unknown_name(const Scope& scope, const syntax::Name& name) {
  if (scope.module->incomplete || (scope.instance != nullptr && scope.instance->type->incomplete)) {
    return {};
  }
  std::string cure = cure_for_other_space(scope, name.text);
  const std::size_t in_reach = scope.module->symbols(Space::Value).size() +
                               (scope.instance != nullptr ? scope.instance->type->slots.size() : 0);
  if (cure.empty() &&
      scope.context.workspace.reporter.may_search(codes::unknown_name, name.span, in_reach)) {
    std::vector<std::string_view> names = keys_of(scope.module->symbols(Space::Value));
    const auto add = [&names](const std::vector<std::string_view>& more) {
      names.insert(names.end(), more.begin(), more.end());
    };
    if (scope.instance != nullptr) add(member_names(*scope.instance->type));
    if (scope.in_formula) add(keys_of(scope.context.measures));
    cure = suggestion(name.text, names, {});
    // Any short name is close to some unit.
    if (cure.empty() && name.text.size() > 3) cure = suggestion(name.text, unit_names(), {});
    if (cure.empty()) cure = did_you_mean(name.text, {"forever", "true", "false"});
  }
  for (const Instance* outer = scope.instance; outer != nullptr; outer = outer->parent) {
    if (outer->type->slots.contains(name.text)) {
      cure = fmt::format("a part cannot see the members of `{}`; pass `{}` to it as a parameter",
                         outer->type->name(), name.text);
    }
  }
  return scope.report(codes::unknown_name, name.span,
                      fmt::format("`{}` is not declared", name.text),
                      cure.empty() ? "declare it, or check its spelling" : cure);
}

Value field_of_fault(const Scope& scope, ir::FaultId fault, const syntax::Name& name) {
  if (name.text == "age") return Age{fault};
  if (name.text != "phase") {
    return scope.report(codes::unknown_member, name.span,
                        fmt::format("a fault has no `{}`", name.text),
                        "it has `.phase` and `.age`; `f is NAME` tests a named phase");
  }
  if (scope.context.certainty[fault] == Context::Certainty::Nothing) return unknown_quantity({});
  return state_quantity(scope.exprs(), scope.exprs().leaf(ir::Op::Phase, fault));
}

Value field_of(const Scope& scope, const Operand& object, const syntax::Name& name) {
  if (const auto* fault = object.value.as<FaultRef>()) {
    return field_of_fault(scope, fault->fault, name);
  }
  if (const auto* part = object.value.as<PartRef>()) {
    const ComponentType& type = *part->instance->type;
    if (std::optional<Value> member = member_of(scope, *part->instance, name)) return *member;
    if (type.incomplete) return Poison{};
    return scope.report(codes::unknown_member, name.span,
                        fmt::format("`{}` has no member `{}`", type.name(), name.text),
                        suggestion(name.text, member_names(type),
                                   "name one of its faults, gates, parts or alarms"));
  }
  if (const auto* file = object.value.as<ModuleRef>()) {
    if (const Symbol* symbol = file->module->find(Space::Value, name.text)) {
      return value_of(scope.context, *symbol);
    }
    if (file->module->incomplete) return Poison{};
    return scope.report(
        codes::unknown_member, name.span,
        fmt::format("`{}` has no constant `{}`", scope.text(object.span), name.text),
        suggestion(name.text, keys_of(file->module->symbols(Space::Value)),
                   "declare it in that file"));
  }
  return wrong_kind(
      scope, object, "a part or a fault",
      object.value.as<ListValue>() == nullptr
          ? "only parts, faults and imported files have members"
          : fmt::format("write `[1].{0}` for one item, or `[*].{0}` for all", name.text));
}

}  // namespace

Value look_up(const Scope& scope, const syntax::Name& name) {
  if (scope.in_formula) {
    const auto measure = scope.context.measures.find(name.text);
    if (measure != scope.context.measures.end()) return scope.context.cells.read(measure->second);
  }
  if (scope.instance != nullptr) {
    if (std::optional<Value> member = member_of(scope, *scope.instance, name)) {
      return std::move(*member);
    }
  }
  if (const Symbol* symbol = scope.module->find(Space::Value, name.text)) {
    return value_of(scope.context, *symbol);
  }
  if (name.text == "forever") return constant_quantity(ir::forever, dimensions::time);
  if (const auto unit = find_unit(name.text))
    return constant_quantity(unit->times(1), unit->dimension);
  return report_unknown_name(scope, name);
}

bool is_declared(const Scope& scope, std::string_view name) {
  return (scope.instance != nullptr && scope.instance->type->slots.contains(name)) ||
         scope.module->find(Space::Value, name) != nullptr;
}

Operand evaluate_factor(const Scope& scope, const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  if (name == nullptr || scope.instance == nullptr) return evaluate(scope, expr);
  const ComponentType& type = *scope.instance->type;
  const auto slot = type.slots.find(name->text);
  const syntax::Member* member = slot == type.slots.end() ? nullptr : type.member_at(slot->second);
  if (member == nullptr || member->as<syntax::Constant>() != nullptr || !find_unit(name->text)) {
    return evaluate(scope, expr);
  }
  Scope outside = scope;
  outside.instance = nullptr;
  return evaluate(outside, expr);
}

Value evaluate_field(const Scope& scope, const syntax::Field& field) {
  return for_each_spread(scope, *field.object, [&](const Operand& object) {
    return field_of(scope, object, field.name);
  });
}

std::optional<int> phase_named(const Scope& scope, ir::FaultId id, const syntax::Name& name) {
  const ir::Fault& fault = scope.model().faults[id];
  if (name.text == "failed") return fault.failed_phase();
  if (scope.context.certainty[id] == Context::Certainty::Nothing) return std::nullopt;
  const auto phase = std::ranges::find(fault.phases, name.text, &ir::Phase::name);
  if (phase != fault.phases.end()) return static_cast<int>(phase - fault.phases.begin()) + 1;
  std::vector<std::string_view> names;
  for (const ir::Phase& other : fault.phases) {
    if (!other.name.empty()) names.emplace_back(other.name);
  }
  std::string cure = "name its phases with `phases(NAME: LAW, ...)`, or use their numbers";
  constexpr std::size_t most_listed = 10;
  if (!names.empty() && names.size() <= most_listed) {
    cure = "its working phases are " + quoted_list(names, "and");
  }
  scope.report(codes::unknown_member, name.span,
               fmt::format("`{}` has no phase `{}`", fault.name, name.text),
               suggestion(name.text, names, cure));
  return std::nullopt;
}

}  // namespace ftm::frontend
