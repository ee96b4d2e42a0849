#include <algorithm>
#include <map>
#include <set>

#include <fmt/core.h>

#include "frontend/elaborate/subexpressions.h"
#include "frontend/lint/subject.h"
#include "frontend/source/codes/lints.h"

namespace ftm::frontend::lint {
namespace {

const std::vector<syntax::Member>* members_of(const syntax::Declaration& declaration) {
  if (const auto* component = declaration.as<syntax::Component>()) return &component->members;
  const auto* policy = declaration.as<syntax::Policy>();
  return policy != nullptr ? &policy->members : nullptr;
}

void list_requests(const std::vector<syntax::Action>& actions,
                   std::vector<std::string_view>& names) {
  for (const syntax::Action& action : actions) {
    if (const auto* branch = action.as<syntax::If>()) {
      list_requests(branch->then, names);
      list_requests(branch->otherwise, names);
    } else if (const auto* request = action.as<syntax::Do>()) {
      if (const auto* name = request->task.as<syntax::Name>()) names.emplace_back(name->text);
      if (const auto* field = request->task.as<syntax::Field>())
        names.emplace_back(field->name.text);
    }
  }
}

/// The names that a chain of `do` reaches from a task with a schedule, in any file.
std::set<std::string_view> requested_tasks(const Catalogue& catalogue) {
  std::vector<std::string_view> waiting;
  std::map<std::string_view, std::vector<std::string_view>> requests_of;
  const auto add = [&](const std::vector<syntax::Member>& members) {
    for (const syntax::Member& member : members) {
      const auto* task = member.as<syntax::Task>();
      if (task == nullptr) continue;
      list_requests(task->actions,
                    task->every || task->when ? waiting : requests_of[task->name.text]);
    }
  };
  for (const ComponentType& type : catalogue.types()) add(type.syntax->members);
  for (const Policy& policy : catalogue.policies()) add(policy.syntax->members);
  std::set<std::string_view> reached;
  while (!waiting.empty()) {
    const std::string_view name = waiting.back();
    waiting.pop_back();
    if (!reached.insert(name).second) continue;
    waiting.insert(waiting.end(), requests_of[name].begin(), requests_of[name].end());
  }
  return reached;
}

void check_task_text(Subject& subject, const syntax::Member& member, bool may_override,
                     const std::set<std::string_view>& requested) {
  const syntax::Task& task = *member.as<syntax::Task>();
  const syntax::Name& name = task.name;
  // An empty one in a derived policy switches off the task that it overrides.
  if (task.actions.empty() && may_override) return;
  if (!task.every && !task.when && !requested.contains(name.text)) {
    if (subject.audience.may_use(member.doc)) return;
    subject.warn(Diagnostic(codes::task_never_due, name.span,
                            fmt::format("nothing makes `{}` due", name.text))
                     .cured(fmt::format("give it `every PERIOD` or `when EVENT`, or let another "
                                        "task `do {}`",
                                        name.text)));
  } else if (task.actions.empty() && !task.offline && !task.crew && task.replaces.empty() &&
             !subject.mentions.has(name.text) && !subject.audience.may_use(member.doc)) {
    subject.warn(
        Diagnostic(codes::idle_task, name.span, fmt::format("`{}` does nothing", name.text))
            .cured("give it an action, such as `restore` or `cost`, or remove it"));
  }
}

/// `a and false`. The front end folds it, so that no model shows it.
void check_literals(const Subject& subject, const syntax::Expr& event) {
  for_each_subexpression(event, [&subject](const syntax::Expr& expr) {
    const auto* logic = expr.as<syntax::Logic>();
    if (logic == nullptr || logic->connective == syntax::Connective::Xor) return;
    const bool decider = logic->connective == syntax::Connective::Or;
    for (const syntax::Expr& operand : logic->operands) {
      const auto* literal = operand.as<syntax::Boolean>();
      if (literal == nullptr || literal->value != decider) continue;
      subject.warn(
          Diagnostic(codes::constant_event, expr.span,
                     decider ? "this always holds" : "this can never hold")
              .cured(fmt::format("remove `{}`; for a switch, declare a `param`", decider)));
    }
  });
}

}  // namespace

void warn_of_idle_text(Subject& subject) {
  const std::set<std::string_view> requested = requested_tasks(subject.workspace.catalogue);
  const bool has_literals = subject.mentions.has("true") || subject.mentions.has("false");
  for (const syntax::Declaration& declaration : subject.declarations()) {
    const std::vector<syntax::Member>* members = members_of(declaration);
    if (members == nullptr) continue;
    const auto* policy = declaration.as<syntax::Policy>();
    for (const syntax::Member& member : *members) {
      const auto* task = member.as<syntax::Task>();
      if (task != nullptr)
        check_task_text(subject, member, policy != nullptr && policy->base, requested);
      if (!has_literals) continue;
      if (const auto* gate = member.as<syntax::Gate>()) check_literals(subject, gate->event);
      if (const auto* top = member.as<syntax::FailsWhen>()) check_literals(subject, top->event);
      if (const auto* alarm = member.as<syntax::Alarm>()) check_literals(subject, alarm->event);
      if (task == nullptr || !task->when) continue;
      check_literals(subject, *task->when);
      const auto* literal = task->when->as<syntax::Boolean>();
      if (literal == nullptr || literal->value || requested.contains(task->name.text)) continue;
      subject.warn(Diagnostic(codes::idle_task, task->name.span,
                              fmt::format("`{}` can never act", task->name.text))
                       .cured("mend its schedule, or remove it"));
    }
  }
}

}  // namespace ftm::frontend::lint
