#include "frontend/studies/checker.h"

#include <algorithm>
#include <ranges>

#include <fmt/core.h>

#include "frontend/source/codes/studies.h"

namespace ftm::frontend {

void Checker::record(const Outcome& outcome) {
  too_large_ = too_large_ || outcome.too_large;
  for (const ComponentType* type : outcome.types_used) {
    // An instance may have overridden the defaults.
    const auto has_default = [](const syntax::Parameter& one) {
      return one.default_value.has_value();
    };
    if (std::ranges::none_of(type->syntax->parameters, has_default)) types_checked_.insert(type);
  }
}

Trial Checker::try_plan(const Plan& plan, bool errors_only) {
  Trial trial;
  std::set<const syntax::Declaration*> read;
  bool complete = plan.size() > 0;
  for (const std::size_t point : plan.trial_points()) {
    if (too_large_ || (errors_only && point > 0)) return trial;
    Outcome outcome = plan.elaborate(point);
    record(outcome);
    read.merge(outcome.parameters_read);
    complete = complete && outcome.scenario;
    if (trial.currency.empty()) trial.currency = outcome.currency;
    if (point == 0) trial.first = std::move(outcome.scenario);
  }
  if (complete && !errors_only) {
    for (const std::vector<ir::Parameter>& ends : plan.trial_values()) plan.elaborate(0, ends);
    warn_of_idle(plan.varied(), read);
    for (const ir::Question& question : trial.first->model.questions) {
      if (question.kind != ir::Question::Kind::Cost || !trial.currency.empty()) continue;
      workspace_.reporter.add(codes::no_costs, question.span, "nothing in this model has a cost",
                              "add `cost` to a task, or apply a policy with `under` or `--under`");
    }
  }
  parameters_read_.merge(read);
  return trial;
}

void Checker::warn_of_idle(const std::vector<Setting>& settings) {
  warn_of_idle(settings, parameters_read_);
}

void Checker::warn_of_idle(const std::vector<Setting>& settings,
                           const std::set<const syntax::Declaration*>& read) {
  for (const Setting& setting : settings) {
    if (read.contains(setting.parameter.declaration)) continue;
    workspace_.reporter.add(codes::idle_parameter, setting.source->span,
                            fmt::format("`{}` has no effect on these results", setting.name),
                            "use it in the model, or apply the policy that does");
  }
}

void Checker::check_the_rest(const std::set<const syntax::Study*>& studies_done, bool errors_only) {
  for (const Module& module : modules_.all()) {
    too_large_ =
        too_large_ ||
        !check_constants(workspace_, module, errors_only || &module != &workspace_.main, settings_);
  }
  for (const syntax::Study* study : workspace_.main.studies) {
    if (studies_done.contains(study)) continue;
    try_plan(Plan(workspace_, workspace_.main, *study, {.settings = settings_}, errors_only),
             errors_only);
  }
  const auto check = [&](const ComponentType& type, const Module& home,
                         std::vector<AppliedPolicy> policies) {
    if (too_large_) return;
    record(elaborate(workspace_, {.type = &type,
                                  .module = type.module,
                                  .policies = std::move(policies),
                                  .settings = settings_,
                                  .errors_only = errors_only || &home != &workspace_.main}));
  };
  for (const Policy& policy : workspace_.catalogue.policies()) {
    if (policy.type != nullptr)
      check(*policy.type, *policy.module, {{&policy, policy.syntax->name.span}});
  }
  // The outermost first, as they cover their parts.
  for (const bool may_be_part : {false, true}) {
    for (const ComponentType& type : workspace_.catalogue.types()) {
      if (type.may_be_part == may_be_part && !types_checked_.contains(&type))
        check(type, *type.module, {});
    }
  }
}

}  // namespace ftm::frontend
