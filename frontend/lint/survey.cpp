#include "frontend/lint/survey.h"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "frontend/lint/constancy.h"
#include "frontend/lint/reach.h"
#include "frontend/source/codes/lints.h"
#include "frontend/source/suggest.h"
#include "ir/readable.h"
#include "ir/standby.h"
#include "ir/walk.h"

namespace ftm::frontend::lint {
namespace {

template <class Test>
bool has_action(const std::vector<syntax::Action>& actions, const Test& test) {
  return std::ranges::any_of(actions, [&test](const syntax::Action& action) {
    const auto* branch = action.as<syntax::If>();
    return test(action) || (branch != nullptr && (has_action(branch->then, test) ||
                                                  has_action(branch->otherwise, test)));
  });
}

/// One that does not is about costs or crews, or lets all run to failure on purpose.
bool restores_something(const Policy& policy) {
  return std::ranges::any_of(policy.entries, [](const Policy::Entry& entry) {
    const auto* task = entry.member->as<syntax::Task>();
    return task != nullptr && has_action(task->actions, [](const syntax::Action& action) {
             return action.as<syntax::Restore>() != nullptr;
           });
  });
}

/// Whether `large` is due whenever `small` is.
bool covers(const ir::Periodic& large, const ir::Periodic& small) {
  const auto is_multiple = [&large](double time) {
    const double count = time / large.period;
    return count >= 0 && std::abs(count - std::round(count)) <= 1e-15 * count;
  };
  return is_multiple(small.period) && is_multiple(small.first - large.first);
}

Diagnostic void_dormancy(const Subject& subject, ir::Span fault, const std::string& name) {
  ir::Span option = subject.mentions.member_at(fault)->as<syntax::Fault>()->dormant->span;
  const std::string_view before =
      subject.workspace.sources.text(option.file).substr(0, option.begin);
  option.begin =
      static_cast<std::uint32_t>(before.find_last_not_of(" \t", before.rfind("dormant") - 1) + 1);
  return Diagnostic(codes::dormant_without_spare, fault,
                    fmt::format("`{}` is in no spare, so `dormant` has no effect", name))
      .cured("make it a unit of `spare(primary, ...)`, or remove `dormant`")
      .fixed({"Remove `dormant`", {{option, ""}}});
}

bool lacks_arguments(const Job& job) {
  return job.subject == nullptr &&
         std::ranges::any_of(job.type->syntax->parameters,
                             [](const syntax::Parameter& one) { return !one.default_value; });
}

}  // namespace

/// The survey of one model.
class Survey::Visit {
 public:
  Visit(Survey& survey, const Job& job, const ir::Model& model)
      : survey_(survey),
        subject_(survey.subject_),
        job_(job),
        model_(model),
        constancy_(model),
        has_stand_ins_(survey.has_open_parameter_ || lacks_arguments(job)) {}

  void run() {
    survey_.may_lack_spares_ |= has_stand_ins_ && subject_.mentions.has("spare");
    const std::vector<bool> matters = faults_that_matter(model_);
    judge_faults(matters);
    judge_dormancy();
    judge_events();
    judge_tasks();
    judge_upkeep(matters);
    find_busy_parts();
  }

 private:
  /// A model with stand-ins can only clear.
  template <class Describe>
  void judge(const Key& key, bool is_suspect, const std::string& name, ir::PartId part,
             const Describe& describe) {
    if (!is_suspect) {
      survey_.standings_[key] = Standing::Cleared;
    } else if (!has_stand_ins_ && survey_.standings_.try_emplace(key, Standing::Suspect).second) {
      const std::string own = ir::name_within(model_, part, name);
      survey_.suspicions_.push_back({key, own, describe(own)});
    }
  }

  std::size_t item_of(ir::FaultId id) {
    const auto is_alike = [&](const ir::Fault& one) {
      return one.span == model_.faults[id].span && one.part == model_.faults[id].part;
    };
    return item_ = id > 0 && is_alike(model_.faults[id - 1]) ? item_ + 1 : 0;
  }

  void judge_faults(const std::vector<bool>& matters) {
    // It may have cut off what is read together with it.
    const bool has_switch = std::ranges::any_of(
        model_.gates, [](const ir::Gate& gate) { return gate.event <= ir::always; });
    for (ir::FaultId id = 0; id < model_.faults.size(); ++id) {
      const ir::Fault& fault = model_.faults[id];
      const std::size_t item = item_of(id);
      if (!subject_.holds(fault.span)) continue;
      const bool is_suspect = !matters[id] && !has_switch && !survey_.has_constant_count_;
      judge({&codes::fault_without_effect, fault.span, item}, is_suspect, fault.name, fault.part,
            [&](const std::string& name) { return fault_without_effect(fault.span, name); });
    }
  }

  void judge_dormancy() {
    const auto sleeps = [](const ir::Fault& fault) { return fault.dormancy != 1; };
    if (std::ranges::none_of(model_.faults, sleeps)) return;
    std::vector<bool> is_in_unit(model_.faults.size());
    for (const ir::StandbyUnit& unit : ir::analyse_standby(model_).units) {
      for (const ir::FaultId id : unit.faults) is_in_unit[id] = true;
    }
    for (ir::FaultId id = 0; id < model_.faults.size(); ++id) {
      const ir::Fault& fault = model_.faults[id];
      if (!subject_.holds(fault.span) || !sleeps(fault)) continue;
      judge({&codes::dormant_without_spare, fault.span}, !is_in_unit[id], fault.name, fault.part,
            [&](const std::string& name) { return void_dormancy(subject_, fault.span, name); });
    }
  }

  const ir::EventSpeller& speller() { return speller_ ? *speller_ : speller_.emplace(model_); }
  std::string spell(ir::ExprId event, ir::PartId part) { return speller().definition(event, part); }

  /// `at` is the name of the event, and `text` what defines it.
  void judge_event(ir::ExprId event, ir::Span at, ir::Span text, const std::string& name,
                   ir::PartId part) {
    const std::optional<ir::ExprId> culprit = constancy_.culprit(event);
    const bool is_suspect = culprit && !subject_.mentions.is_tunable(text);
    judge({&codes::constant_event, at}, is_suspect, name, part, [&](const std::string& own) {
      const std::optional<bool> whole = constancy_.value(event);
      const auto verb = [](bool holds) { return holds ? "always holds" : "can never hold"; };
      const char* cause = verb(*constancy_.value(*culprit));
      const ir::ExprId pivot = constancy_.pivot(*culprit);
      const std::string twice = pivot == ir::never
                                    ? ""
                                    : fmt::format("it reads `{}` twice, in ways that cancel out",
                                                  speller().mention(pivot, part));
      return Diagnostic(
          Diagnostic(codes::constant_event, at,
                     whole ? fmt::format("`{}` {}", own, verb(*whole))
                           : fmt::format("a piece of `{}` {}", own, cause))
              .noted(*culprit == event ? "" : fmt::format("`{}` {}", spell(*culprit, part), cause))
              .noted(twice)
              .cured("check its negations, thresholds and phases"));
    });
  }

  void judge_events() {
    for (const ir::Gate& gate : model_.gates) {
      if (!subject_.holds(gate.span)) continue;
      judge_event(gate.event, gate.span, subject_.mentions.member_at(gate.span)->span, gate.name,
                  gate.part);
    }
    const std::map<std::string_view, ir::Span>& failures = survey_.failures_;
    for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      if (node.op == ir::Op::PartFailure) {
        const auto found = failures.find(model_.parts[node.index].type);
        if (found == failures.end()) continue;
        judge_event(ir::expr_id(i), found->second, found->second, "fails when", node.index);
      } else if (node.op == ir::Op::Signal) {
        const ir::Span span = model_.signals[node.index].span;
        const syntax::Member* member = subject_.mentions.member_at(span);
        const auto* alarm = member != nullptr ? member->as<syntax::Alarm>() : nullptr;
        if (alarm == nullptr || alarm->name.span != span) continue;
        judge_event(ir::expr_id(i), span, alarm->event.span, alarm->name.text, 0);
      }
    }
  }

  bool has_fixed_calendar(const ir::Task& task) const {
    const syntax::Member* member = subject_.mentions.member_at(task.span);
    const auto* text = member != nullptr ? member->as<syntax::Task>() : nullptr;
    return text != nullptr && std::holds_alternative<ir::Periodic>(task.schedule) && text->every &&
           !subject_.mentions.is_tunable(text->every->span) &&
           !(text->from && subject_.mentions.is_tunable(text->from->span));
  }

  /// Why a branch of the task is never taken, or nothing.
  std::string dead_branch_of(const ir::Task& task, const syntax::Task& text) {
    std::string reason;
    ir::for_each_action(task.actions, [&](const ir::Action& action) {
      const auto* branch = std::get_if<ir::Decide>(&action.form);
      if (branch == nullptr || constancy_.value(branch->condition) != false) return;
      reason = fmt::format("`{}` can never hold", spell(branch->condition, task.part));
    });
    const bool is_tunable = has_action(text.actions, [this](const syntax::Action& action) {
      return action.as<syntax::If>() != nullptr && subject_.mentions.is_tunable(action.span);
    });
    return is_tunable ? "" : reason;
  }

  void judge_tasks() {
    std::vector<bool> is_requested(model_.tasks.size());
    std::vector<const ir::Task*> replacer(model_.tasks.size());
    for (const ir::Task& task : model_.tasks) {
      ir::for_each_action(task.actions, [&](const ir::Action& action) {
        if (const auto* request = std::get_if<ir::Request>(&action.form))
          is_requested[request->task] = true;
      });
      for (const ir::TaskId id : task.replaces) {
        const ir::Task& small = model_.tasks[id];
        // One that takes time may still be running, and is then not due.
        if (!task.duration && !task.crew && has_fixed_calendar(task) && has_fixed_calendar(small) &&
            covers(std::get<ir::Periodic>(task.schedule), std::get<ir::Periodic>(small.schedule))) {
          replacer[id] = &task;
        }
      }
    }
    for (ir::TaskId id = 0; id < model_.tasks.size(); ++id) {
      const ir::Task& task = model_.tasks[id];
      const syntax::Member* member = subject_.mentions.member_at(task.span);
      const auto* text = member != nullptr ? member->as<syntax::Task>() : nullptr;
      if (text == nullptr) continue;
      const auto* onset = std::get_if<ir::OnOnset>(&task.schedule);
      std::string never;
      if (onset != nullptr && text->when && constancy_.value(onset->event) == false &&
          !subject_.mentions.is_tunable(text->when->span)) {
        never = fmt::format("`{}` can never hold", spell(onset->event, task.part));
      } else if (replacer[id] != nullptr) {
        never = fmt::format("whenever it is due, so is `{}`, which replaces it",
                            ir::name_within(model_, task.part, replacer[id]->name));
      }
      const bool runs = never.empty() || is_requested[id];
      const std::string reason = runs ? dead_branch_of(task, *text) : never;
      judge({&codes::idle_task, task.span}, !reason.empty(), text->name.text, 0,
            [&](const std::string& name) {
              return Diagnostic(
                  Diagnostic(codes::idle_task, task.span,
                             fmt::format("{}`{}` can never act", runs ? "an `if` of " : "", name))
                      .noted(reason)
                      .cured(runs ? "mend the condition" : "mend its schedule, or remove it"));
            });
    }
  }

  /// For each part, the policy for it or for the nearest part around it.
  std::vector<const Policy*> policies_of_parts() const {
    std::map<std::string_view, const Policy*> of_type;
    for (const AppliedPolicy& applied : job_.policies) {
      if (job_.subject != nullptr) survey_.studied_.insert(applied.policy);
      if (restores_something(*applied.policy))
        of_type[applied.policy->type->name()] = applied.policy;
    }
    std::vector<const Policy*> policies(model_.parts.size());
    for (ir::PartId id = 0; id < policies.size(); ++id) {
      const auto found = of_type.find(model_.parts[id].type);
      policies[id] =
          found != of_type.end() ? found->second : policies[model_.parts[id].parent.value_or(0)];
    }
    return policies;
  }

  void judge_upkeep(const std::vector<bool>& matters) {
    if (subject_.workspace.catalogue.policies().empty()) return;
    std::vector<bool> is_restored(model_.faults.size());
    for (const ir::Task& task : model_.tasks) {
      ir::for_each_action(task.actions, [&](const ir::Action& action) {
        if (const auto* restore = std::get_if<ir::Restore>(&action.form))
          is_restored[restore->fault] = true;
      });
    }
    const std::vector<const Policy*> policies = policies_of_parts();
    for (ir::FaultId id = 0; id < model_.faults.size(); ++id) {
      const ir::Fault& fault = model_.faults[id];
      if (is_restored[id]) survey_.restored_somewhere_.insert(fault.span);
      const Policy* policy = policies[fault.part];
      if (policy == nullptr || !fault.span.known()) continue;
      // On its own, a policy that a study applies lacks the others beside it.
      if (job_.subject == nullptr && survey_.studied_.contains(policy)) continue;
      const syntax::Name& plan = policy->syntax->name;
      const bool is_suspect = !is_restored[id] && matters[id] && !fault.repair &&
                              fault.phases.front().law.as<ir::Probability>() == nullptr;
      const bool is_here = subject_.holds(fault.span);
      if (!is_here && !subject_.holds(plan.span)) continue;
      judge({&codes::never_restored, fault.span, 0, policy}, is_suspect, fault.name, fault.part,
            [&](const std::string& name) {
              return Diagnostic(
                  Diagnostic(codes::never_restored, is_here ? fault.span : plan.span,
                             fmt::format("under `{}`, nothing restores `{}`", plan.text, name))
                      .also(is_here ? plan.span : fault.span, is_here ? "the policy" : "the fault")
                      .noted("once it has failed, it stays failed for ever")
                      .cured("restore it in a task, or give it a `repair` law"));
            });
    }
  }

  void find_busy_parts() {
    std::vector<bool> is_busy(model_.parts.size());
    for (const ir::RunningCost& cost : model_.running_costs) is_busy[cost.part] = true;
    const bool counts_tasks = subject_.mentions.has("times");
    for (const ir::Task& task : model_.tasks) {
      if (task.crew || counts_tasks) is_busy[task.part] = true;
      ir::for_each_action(task.actions, [&](const ir::Action& action) {
        if (std::holds_alternative<ir::Pay>(action.form)) is_busy[task.part] = true;
      });
    }
    for (std::size_t id = is_busy.size() - 1; id > 0; --id) {
      if (!is_busy[id]) continue;
      is_busy[*model_.parts[id].parent] = true;
      survey_.busy_parts_.insert(model_.parts[id].span);
    }
  }

  Survey& survey_;
  Subject& subject_;
  const Job& job_;
  const ir::Model& model_;
  Constancy constancy_;
  bool has_stand_ins_;
  std::optional<ir::EventSpeller> speller_;
  std::size_t item_ = 0;
};

Survey::Survey(Subject& subject, const Modules& modules) : subject_(subject), modules_(modules) {
  for (const Module& module : modules.all()) {
    for (const syntax::Declaration& declaration : module.file.declarations) {
      const auto* constant = declaration.as<syntax::Constant>();
      has_open_parameter_ |= constant != nullptr && constant->kind == syntax::Constant::Kind::Open;
    }
  }
  for (const ComponentType& type : subject.workspace.catalogue.types()) {
    if (type.module != &subject.workspace.main || !type.failure_slot) continue;
    failures_[type.name()] = type.member_at(*type.failure_slot)->span;
  }
  for (const Policy& policy : subject.workspace.catalogue.policies()) extended_.insert(policy.base);
}

void Survey::add(const Job& job, const ir::Model& model) { Visit(*this, job, model).run(); }

void Survey::add_count(ir::Span span, ir::ExprId result, std::size_t events) {
  const Key key{&codes::constant_event, span, 1};
  if (result > ir::always || subject_.mentions.is_tunable(span)) {
    standings_[key] = Standing::Cleared;
    return;
  }
  has_constant_count_ = true;
  if (!standings_.try_emplace(key, Standing::Suspect).second) return;
  suspicions_.push_back(
      {key, "",
       Diagnostic(codes::constant_event, span,
                  result == ir::always ? "this always holds" : "this can never hold")
           .noted(fmt::format("the count lies between 0 and {}", events))
           .cured("check the number that it is compared with")});
}

bool Survey::stands(const Suspicion& suspicion) {
  const Key& key = suspicion.key;
  if (standings_.at(key) == Standing::Cleared) return false;
  Audience& audience = subject_.audience;
  if (key.code == &codes::never_restored) {
    return studied_.contains(key.policy) ||
           (!extended_.contains(key.policy) && !restored_somewhere_.contains(key.span) &&
            !audience.has_studies() && !audience.is_library());
  }
  if (key.code == &codes::constant_event || key.code == &codes::idle_task) return true;
  const syntax::Member& member = *subject_.mentions.member_at(key.span);
  const syntax::Declaration& owner = *subject_.mentions.declaration_at(key.span);
  if (key.code == &codes::fault_without_effect) {
    return !subject_.mentions.may_be_read_unseen(value_name(member)->text) &&
           !is_open_to_others(subject_, owner);
  }
  return !may_lack_spares_ && !audience.may_use(owner.doc + member.doc);
}

void Survey::report() {
  // The items of an array, or the faults under one policy, share a place.
  std::map<std::pair<ir::Span, std::string_view>, std::vector<Suspicion*>> by_place;
  for (Suspicion& suspicion : suspicions_) {
    if (!stands(suspicion)) continue;
    by_place[{suspicion.diagnostic.primary.span, suspicion.key.code->id}].push_back(&suspicion);
  }
  for (const auto& [place, group] : by_place) {
    constexpr std::size_t most_listed = 6;
    std::vector<std::string_view> others;
    for (const Suspicion* other : group) {
      const bool is_new =
          other->name != group.front()->name && other->key.policy == group.front()->key.policy;
      if (is_new) others.emplace_back(other->name);
    }
    const std::size_t rest = others.size() - std::min(others.size(), most_listed);
    others.resize(others.size() - rest);
    std::string note = others.empty() ? "" : "the same holds for " + quoted_list(others, "and");
    if (rest > 0) note += fmt::format(", and {} more", rest);
    subject_.warn(std::move(group.front()->diagnostic).noted(note));
  }
}

}  // namespace ftm::frontend::lint
