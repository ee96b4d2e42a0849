#include <algorithm>
#include <map>
#include <span>

#include <fmt/core.h>

#include "frontend/limits.h"
#include "frontend/names/catalogue.h"
#include "frontend/source/codes/maintenance.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"

namespace ftm::frontend {
namespace {

void drop_task(Policy& policy, const syntax::Name& name, Reporter& reporter) {
  const auto is_named = [&name](const Policy::Entry& entry) {
    const auto* task = entry.member->as<syntax::Task>();
    return task != nullptr && task->name.text == name.text;
  };
  policy.dropped.insert(name.text);
  if (std::erase_if(policy.entries, is_named) > 0 || policy.incomplete) return;
  std::vector<std::string_view> tasks;
  for (const Policy::Entry& entry : policy.entries) {
    if (const auto* task = entry.member->as<syntax::Task>()) tasks.emplace_back(task->name.text);
  }
  reporter.add(codes::unknown_name, name.span,
               fmt::format("`{}` inherits no task `{}`", policy.syntax->name.text, name.text),
               suggestion(name.text, tasks, "`drop` removes a task of the policy after `extends`"));
}

/// A task or crew takes the place of the one that it overrides.
void add_entry(Policy& policy, const syntax::Member& member, std::size_t inherited) {
  const std::span<Policy::Entry> rivals(policy.entries.data(), inherited);
  const syntax::Name* name = duty_name(member);
  const auto overridden = std::ranges::find_if(rivals, [&](const Policy::Entry& entry) {
    return name != nullptr && entry.member->form.index() == member.form.index() &&
           duty_name(*entry.member)->text == name->text;
  });
  if (overridden == rivals.end()) {
    policy.entries.push_back({&member, policy.module});
  } else {
    *overridden = {&member, policy.module};
  }
}

void inherit(Policy& policy, Reporter& reporter) {
  const syntax::Policy& text = *policy.syntax;
  if (const Policy* base = policy.base) {
    if (policy.type != nullptr && base->type != nullptr && policy.type != base->type) {
      reporter.add(codes::policy_mismatch, text.type->span,
                   fmt::format("`{}` is for `{}`, but extends a policy for `{}`", text.name.text,
                               policy.type->name(), base->type->name()),
                   "leave out `for`, or apply both with `under a + b`");
      policy.type = nullptr;
    }
    if (!text.type) policy.type = base->type;
    policy.entries = base->entries;
    policy.dropped = base->dropped;
  }
  policy.incomplete = text.base && (policy.base == nullptr || policy.base->incomplete);
  for (const syntax::Member& member : text.members) {
    if (const auto* drop = member.as<syntax::Drop>()) {
      for (const syntax::Name& name : drop->tasks) drop_task(policy, name, reporter);
    }
  }
  const std::size_t inherited = policy.entries.size();
  for (const syntax::Member& member : text.members) {
    if (member.as<syntax::Broken>() != nullptr) {
      policy.incomplete = true;
    } else if (member.as<syntax::Drop>() == nullptr) {
      add_entry(policy, member, inherited);
    }
  }
}

void report_circle(const Policy& last, Reporter& reporter) {
  std::vector<std::string_view> circle{last.syntax->name.text};
  for (const Policy* at = last.base; at != &last; at = at->base) {
    circle.emplace_back(at->syntax->name.text);
  }
  reporter.add(Diagnostic(codes::circular_policy, last.syntax->base->span,
                          fmt::format("`{}` extends itself", circle.front()))
                   .noted(circle_text(circle))
                   .cured("let one of them stand alone, with `for TYPE`"));
}

}  // namespace

void Catalogue::link_policies(Reporter& reporter) {
  std::map<const Policy*, Policy*> waiting;
  for (Policy& linked : policies_) {
    const syntax::Policy& text = *linked.syntax;
    if (text.type) linked.type = type(*linked.module, *text.type, reporter);
    if (text.base) linked.base = policy(*linked.module, *text.base, reporter);
    waiting[&linked] = &linked;
  }
  std::map<const Policy*, std::size_t> ancestors;
  for (const Policy& first : policies_) {
    std::vector<Policy*> chain;
    for (const Policy* at = &first; waiting.contains(at); at = at->base) {
      chain.push_back(waiting.extract(at).mapped());
    }
    if (!chain.empty() && std::ranges::find(chain, chain.back()->base) != chain.end()) {
      report_circle(*chain.back(), reporter);
      chain.back()->base = nullptr;
    }
    for (; !chain.empty(); chain.pop_back()) {
      Policy& next = *chain.back();
      const std::size_t count = next.base == nullptr ? 0 : ancestors[next.base] + 1;
      ancestors[&next] = count;
      if (count == limits::nesting + 1) {
        reporter.add(codes::past_limit, next.syntax->base->span,
                     fmt::format("policies extend each other more than {} deep", limits::nesting),
                     "extend an earlier policy of the chain");
      }
      if (count > limits::nesting) next.base = nullptr;
      inherit(next, reporter);
    }
  }
}

}  // namespace ftm::frontend
