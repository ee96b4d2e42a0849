#include "editors/lsp/names/names.h"

#include <algorithm>

#include "ir/overloaded.h"

namespace ftm::lsp {
namespace {

using frontend::ComponentType;
using frontend::Space;

/// Of expressions and of the constants that they read, in search of a part or a law.
constexpr int deepest_origin = 400;

/// Keeps the order, and each once.
void merge_into(Definitions& all, const Definitions& more) {
  for (const Definition* one : more) {
    if (std::ranges::find(all, one) == all.end()) all.push_back(one);
  }
}

template <class Test>
Definitions those(Definitions all, Test is_wanted) {
  std::erase_if(all, [&](const Definition* one) { return !is_wanted(*one); });
  return all;
}

}  // namespace

std::set<const ComponentType*> types_within(const ComponentType* outer) {
  std::set<const ComponentType*> found;
  for (std::vector waiting{outer}; !waiting.empty();) {
    const ComponentType* type = waiting.back();
    waiting.pop_back();
    if (type == nullptr || !found.insert(type).second) continue;
    for (const auto& [part, inner] : type->part_types) waiting.push_back(inner);
  }
  return found;
}

Definitions named(Definitions all, std::string_view name) {
  return those(std::move(all), [name](const Definition& one) { return one.name == name; });
}

const Definition* Names::declared_by(const void* node) const {
  const auto found = by_node_.find(node);
  return found == by_node_.end() ? nullptr : found->second;
}

void Names::bind(const Definition& definition, Binding value) {
  bound_[&definition].push_back(value);
}

Definitions Names::all(Role role) const {
  const auto found = by_role_.find(role);
  return found == by_role_.end() ? Definitions() : found->second;
}

const Definition* Names::symbol(const frontend::Module& module, Space space,
                                std::string_view name) const {
  const frontend::Symbol* found = module.find(space, name);
  return found == nullptr ? nullptr : declared_by(found->declaration);
}

const Definition* Names::member(const ComponentType& type, std::string_view name) const {
  std::optional<std::size_t> slot = name == "failed" ? type.failure_slot : std::nullopt;
  if (const auto found = type.slots.find(name); found != type.slots.end()) slot = found->second;
  if (!slot) return nullptr;
  const syntax::Member* member = type.member_at(*slot);
  const Definition* found =
      member != nullptr ? declared_by(member) : declared_by(&type.syntax->parameters[*slot]);
  return found != nullptr && found->name == name ? found : nullptr;
}

const Definition* Names::value(const Scope& scope, std::string_view name) const {
  if (scope.in_density && name == "t") return nullptr;
  if (scope.in_formula) {
    for (const syntax::StudyLine& line : scope.study->lines) {
      const auto* measure = line.as<syntax::Measure>();
      if (measure != nullptr && measure->name.text == name) return declared_by(&line);
    }
  }
  if (scope.type != nullptr) {
    if (const Definition* found = member(*scope.type, name)) return found;
    if (name == "coaches" && scope.type->syntax->train) return nullptr;
  }
  return symbol(*scope.module, Space::Value, name);
}

Definitions Names::path(const frontend::Module& module, Space space,
                        const std::vector<syntax::Name>& names) const {
  Definitions found;
  const frontend::Module* within = &module;
  for (std::size_t i = 0; i < names.size() && within != nullptr; ++i) {
    const Definition* next =
        symbol(*within, i + 1 < names.size() ? Space::Value : space, names[i].text);
    if (next == nullptr) break;
    found.push_back(next);
    within = next->imported;
  }
  return found;
}

Definitions Names::fields(const Definitions& objects, std::string_view name) const {
  Definitions found;
  for (const Definition* object : objects) {
    const Definition* field = nullptr;
    if (object->type != nullptr) field = member(*object->type, name);
    if (object->imported != nullptr) field = symbol(*object->imported, Space::Value, name);
    if (field != nullptr) merge_into(found, {field});
  }
  return found;
}

Definitions Names::origins(const Scope& scope, const syntax::Expr& expr) const {
  return origins(scope, expr, 0);
}

Definitions Names::origins(const Scope& scope, const syntax::Expr& expr, int depth) const {
  Definitions found;
  if (++depth > deepest_origin) return found;
  const auto add_coaches = [&](const ComponentType* type, std::string_view name) {
    if (name != "coaches" || type == nullptr || type->slots.contains(name)) return;
    for (const syntax::Member& member : type->syntax->members) {
      const auto* part = member.as<syntax::Part>();
      if (part != nullptr && part->coach) merge_into(found, {declared_by(&member)});
    }
  };
  ir::match(
      expr.form,
      [&](const syntax::Name& name) {
        if (const Definition* meant = value(scope, name.text)) found = origins(*meant, depth);
        add_coaches(scope.type, name.text);
      },
      [&](const syntax::Field& field) {
        const Definitions objects = origins(scope, *field.object, depth);
        for (const Definition* meant : fields(objects, field.name.text)) {
          merge_into(found, origins(*meant, depth));
        }
        for (const Definition* object : objects) add_coaches(object->type, field.name.text);
      },
      [&](const syntax::Index& index) { found = origins(scope, *index.object, depth); },
      [&](const syntax::List& list) {
        for (const syntax::Expr& item : list.items) merge_into(found, origins(scope, item, depth));
      },
      [&](const syntax::Call& call) {
        for (const syntax::Argument& argument : call.arguments) {
          if (const Definition* phase = declared_by(&argument)) found.push_back(phase);
        }
      },
      [](const auto&) {});
  return found;
}

Definitions Names::origins(const Definition& definition, int depth) const {
  const Role role = definition.role;
  if (role != Role::Constant && role != Role::Param && role != Role::Parameter) {
    return {&definition};
  }
  // The empty entry ends a circle.
  if (const auto [known, is_new] = origins_.try_emplace(&definition); !is_new) return known->second;
  Definitions found;
  if (definition.value.expr != nullptr) {
    found = origins(definition.value.scope, *definition.value.expr, depth);
  }
  if (const auto bound = bound_.find(&definition); bound != bound_.end()) {
    for (const auto& [expr, scope] : bound->second) merge_into(found, origins(scope, *expr, depth));
  }
  return origins_[&definition] = found;
}

Definitions Names::phases(const Definitions& faults) const {
  Definitions found;
  for (const Definition* fault : faults) {
    if (fault->role != Role::Fault) continue;
    merge_into(found, origins(fault->value.scope, *fault->value.expr));
  }
  return those(found, [](const Definition& one) { return one.role == Role::Phase; });
}

Definitions Names::faults_in(const Scope& scope, const std::vector<syntax::Expr>& targets) const {
  Definitions found;
  std::set<const ComponentType*> types = types_within(targets.empty() ? scope.type : nullptr);
  for (const syntax::Expr& target : targets) merge_into(found, origins(scope, target));
  for (const Definition* part : found) types.merge(types_within(part->type));
  if (types.empty()) return found;
  return those(all(Role::Fault), [&](const Definition& fault) {
    return types.contains(fault.scope.type) || std::ranges::count(found, &fault) > 0;
  });
}

Definitions Names::duties(const frontend::Policy* policy, Role role) const {
  Definitions found;
  for (; policy != nullptr; policy = policy->base) {
    for (const syntax::Member& member : policy->syntax->members) {
      const Definition* duty = declared_by(&member);
      if (duty != nullptr && duty->role == role) found.push_back(duty);
    }
  }
  return found;
}

Definitions Names::duties(const ComponentType* type, Role role) const {
  return those(all(role),
               [type](const Definition& one) { return type != nullptr && one.scope.type == type; });
}

Definitions Names::duties(const Scope& scope, Role role, std::string_view name) const {
  if (Definitions found = named(duties(scope.policy, role), name); !found.empty()) {
    return {found.front()};
  }
  Definitions found = named(duties(scope.type, role), name);
  Definitions own = those(found, [](const Definition& one) { return one.scope.policy == nullptr; });
  if (!own.empty() || (role == Role::Task && scope.policy == nullptr)) return own;
  if (role == Role::Task) return found;
  return those(named(all(role), name), [&](const Definition& crew) {
    return types_within(crew.scope.type).contains(scope.type);
  });
}

Definitions Names::counted(const Scope& scope) const {
  const std::set<const ComponentType*> types = types_within(scope.type);
  const auto is_built_in = [&](const Definition& one) {
    return one.scope.policy == nullptr && types.contains(one.scope.type);
  };
  Definitions found = those(all(Role::Task), is_built_in);
  merge_into(found, those(all(Role::Transition), is_built_in));
  if (scope.study == nullptr) return found;
  for (const syntax::PolicySum& sum : scope.study->under) {
    for (const syntax::Path& policy : sum.policies) {
      const Definitions steps = path(*scope.module, Space::Policy, policy.names);
      if (!steps.empty()) merge_into(found, duties(steps.back()->scope.policy, Role::Task));
    }
  }
  return found;
}

}  // namespace ftm::lsp
