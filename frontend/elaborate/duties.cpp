#include "frontend/elaborate/duties.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/members.h"
#include "frontend/lint/lint.h"
#include "frontend/source/codes/maintenance.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

bool has_entry(const Policy& policy, const syntax::Member* member) {
  return std::ranges::find(policy.entries, member, &Policy::Entry::member) != policy.entries.end();
}

/// Of several with one name, which `a + b` can give, the one of the policy that asks.
const Duty* nearest_duty(const Duties& duties, std::string_view name, const Policy* asking) {
  const auto [first, last] = duties.equal_range(name);
  for (auto at = first; at != last && asking != nullptr; ++at) {
    if (at->second.policy == asking || has_entry(*asking, at->second.member)) return &at->second;
  }
  return first == last ? nullptr : &first->second;
}

void report_missing_duty(const Scope& scope, const Instance& owner, const syntax::Name& name,
                         bool is_crew) {
  if (scope.context.incomplete) return;
  std::vector<std::string_view> names = keys_of(is_crew ? owner.crews : owner.tasks);
  for (const Instance* at = owner.parent; at != nullptr && is_crew; at = at->parent) {
    for (const auto& [crew, duty] : at->crews) names.push_back(crew);
  }
  scope.report(
      codes::unknown_name, name.span,
      fmt::format("`{}` has no {} `{}`", owner.type->name(), is_crew ? "crew" : "task", name.text),
      suggestion(name.text, names,
                 is_crew ? fmt::format("declare it, as in `crew {}: 1`", name.text)
                         : "declare it, or apply the policy that has it"));
}

/// Whether a policy that is not in force, in a check that leaves out policies, may bring the name.
bool may_come_with_a_policy(const Scope& scope, const Instance& part, std::string_view name) {
  return scope.context.job.subject == nullptr &&
         std::ranges::any_of(scope.context.workspace.catalogue.policies(),
                             [&](const Policy& policy) {
                               return policy.type == part.type && mentions(policy, name);
                             });
}

/// `door[*].inspect`
std::vector<std::uint32_t> duties_of_parts(const Scope& scope, const syntax::Expr& expr,
                                           bool is_crew) {
  const auto* field = expr.as<syntax::Field>();
  if (field == nullptr) {
    if (expr.as<syntax::Invalid>() != nullptr) return {};
    scope.report(codes::wrong_kind, expr.span,
                 fmt::format("expected the name of a {}", is_crew ? "crew" : "task"),
                 "write `NAME`, or `part.NAME` for that of a part");
    return {};
  }
  std::vector<std::uint32_t> found;
  for (const Operand& owner : flatten(scope, {&*field->object, 1}).items) {
    const auto* part = owner.value.as<PartRef>();
    if (part == nullptr) {
      wrong_kind(scope, owner, "a part");
      continue;
    }
    const Instance& instance = *part->instance;
    const auto [first, last] =
        (is_crew ? instance.crews : instance.tasks).equal_range(field->name.text);
    for (auto at = first; at != last; ++at) found.push_back(at->second.id);
    if (first == last && !may_come_with_a_policy(scope, instance, field->name.text)) {
      report_missing_duty(scope, instance, field->name, is_crew);
    }
  }
  return found;
}

bool counts_label(const std::vector<syntax::Action>& actions, std::string_view label) {
  return std::ranges::any_of(actions, [label](const syntax::Action& action) {
    if (const auto* count = action.as<syntax::Count>()) return count->label.text == label;
    const auto* branch = action.as<syntax::If>();
    return branch != nullptr &&
           (counts_label(branch->then, label) || counts_label(branch->otherwise, label));
  });
}

}  // namespace

void place_duty(const Scope& scope, Instance& instance, const syntax::Member& member) {
  const syntax::Name& name = *duty_name(member);
  const bool is_crew = member.as<syntax::Crew>() != nullptr;
  Duties& duties = is_crew ? instance.crews : instance.tasks;
  std::string path = instance.prefix + name.text;
  if (const Duty* other = nearest_duty(duties, name.text, nullptr);
      other != nullptr && scope.policy != nullptr) {
    path = fmt::format("{}{}.{}", instance.prefix, scope.policy->syntax->name.text, name.text);
    if (other->policy == nullptr) {
      scope.report(
          name_clash(name.text, name.span, duty_name(*other->member)->span)
              .cured("rename it: a policy adds to the component's own, and cannot override them"));
    }
  }
  ir::Model& model = scope.model();
  const auto id = static_cast<std::uint32_t>(is_crew ? model.crews.size() : model.tasks.size());
  if (is_crew) {
    model.crews.push_back({.name = path, .span = name.span});
  } else {
    model.tasks.push_back({.name = path, .span = name.span, .part = instance.id});
  }
  duties.emplace(name.text, Duty{&member, scope.policy, id});
  declare_member(scope, member);
  scope.context.members.push_back({scope, &member, id});
}

void apply_policies(Context& context, Instance& instance) {
  // What two policies inherit from one base applies once.
  std::set<const syntax::Member*> applied;
  for (const auto& [policy, span] : context.job.policies) {
    if (policy->type != instance.type) continue;
    context.incomplete = context.incomplete || policy->incomplete;
    context.spend(policy->entries.size(), span);
    for (const auto& [member, module] : policy->entries) {
      if (!applied.insert(member).second) continue;
      const Scope scope{context, module, &instance, policy};
      if (duty_name(*member) != nullptr) {
        place_duty(scope, instance, *member);
      } else {
        declare_member(scope, *member);
        context.members.push_back({scope, member});
      }
    }
  }
}

std::vector<ir::TaskId> find_tasks(const Scope& scope, const syntax::Expr& expr, Dropped dropped) {
  const auto* name = expr.as<syntax::Name>();
  if (name == nullptr) return duties_of_parts(scope, expr, false);
  const Duty* task = nearest_duty(scope.instance->tasks, name->text, scope.policy);
  const bool is_dropped = scope.policy != nullptr && scope.policy->dropped.contains(name->text) &&
                          (task == nullptr || !has_entry(*scope.policy, task->member));
  if (is_dropped && dropped == Dropped::Refuse) {
    scope.report(
        codes::dropped_task, name->span,
        fmt::format("`{}` drops the task `{}`", scope.policy->syntax->name.text, name->text),
        "keep that task, or override the one that does it");
  }
  if (is_dropped) return {};
  if (task != nullptr && (task->policy == nullptr || scope.policy != nullptr)) return {task->id};
  report_missing_duty(scope, *scope.instance, *name, false);
  return {};
}

std::optional<ir::CrewId> find_crew(const Scope& scope, const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  if (name == nullptr) {
    const std::vector<ir::CrewId> crews = duties_of_parts(scope, expr, true);
    if (crews.size() > 1) {
      scope.report(codes::wrong_kind, expr.span, "a task uses one crew, but these are several",
                   "pick one part with an index");
    }
    return crews.empty() ? std::nullopt : std::optional(crews.front());
  }
  for (const Instance* at = scope.instance; at != nullptr; at = at->parent) {
    if (const Duty* crew = nearest_duty(at->crews, name->text, scope.policy)) return crew->id;
  }
  // Checked on its own, a component lacks the policies and the surroundings that may bring it.
  const Context& context = scope.context;
  bool may_come = context.lacks_surroundings() && context.workspace.catalogue.has_crew(name->text);
  for (const Instance* at = scope.instance; at != nullptr; at = at->parent) {
    may_come = may_come || may_come_with_a_policy(scope, *at, name->text);
  }
  may_come = may_come || lint::may_be_enclosed(context.workspace, context.job);
  if (!may_come) report_missing_duty(scope, *scope.instance, *name, true);
  return std::nullopt;
}

bool mentions(const Policy& policy, std::string_view name) {
  const auto names_it = [name](const Policy::Entry& entry) {
    const syntax::Name* duty = duty_name(*entry.member);
    const auto* task = entry.member->as<syntax::Task>();
    return (duty != nullptr && duty->text == name) ||
           (task != nullptr && counts_label(task->actions, name));
  };
  return std::ranges::any_of(policy.entries, names_it) ||
         (policy.base != nullptr && mentions(*policy.base, name));
}

}  // namespace ftm::frontend
