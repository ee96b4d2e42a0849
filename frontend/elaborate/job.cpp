#include "frontend/elaborate/job.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/common_cause.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/formulas.h"
#include "frontend/elaborate/instance.h"
#include "frontend/elaborate/members.h"
#include "frontend/elaborate/nets.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/elaborate/variants.h"
#include "frontend/lint/lint.h"
#include "frontend/soundness/soundness.h"
#include "frontend/source/codes/maintenance.h"
#include "frontend/source/codes/studies.h"
#include "frontend/uncertain/uncertain.h"

namespace ftm::frontend {
namespace {

bool fits_the_limit(const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const TooLarge&) {
    return false;
  }
}

/// A number, or an event that is constant.
std::optional<Quantity> as_plain_value(const Value& value) {
  if (const auto* event = value.as<Event>())
    return constant_quantity(event->expr == ir::always ? 1 : 0);
  const auto* quantity = value.as<Quantity>();
  return quantity != nullptr ? std::optional(*quantity) : std::nullopt;
}

void record_settings(Context& context, Outcome& outcome) {
  const std::vector<Setting>& settings = context.job.settings;
  for (const Setting& setting : settings) {
    if (context.constants.contains(setting.parameter.declaration)) {
      outcome.parameters_read.insert(setting.parameter.declaration);
    }
  }
  for (const Setting& setting : settings) {
    if (const auto value = as_plain_value(value_of(context, setting.parameter))) {
      context.scenario.parameters.push_back(
          {setting.name, value->value, to_ir(value->dimension), declared_at(setting)});
    }
  }
}

void check_policies_apply(const Context& context, const Outcome& outcome) {
  for (const auto& [policy, span] : context.job.policies) {
    if (context.incomplete || policy->type == nullptr || outcome.types_used.contains(policy->type))
      continue;
    context.workspace.reporter.add(
        codes::policy_mismatch, span,
        fmt::format("`{}` is for `{}`, and there is none in `{}`", policy->syntax->name.text,
                    policy->type->name(), context.job.type->name()),
        "choose another policy, or another component to study");
  }
}

void build_model(Context& context, Outcome& outcome) {
  const Instance& root = flatten_subject(context);
  add_formulas(context, root);
  record_settings(context, outcome);
  if (context.job.inspect) context.job.inspect(context);
  check_model(context);
  collect_variants(context, outcome);
}

}  // namespace

const Instance& flatten_subject(Context& context) {
  const Instance& root = instantiate_root(context);
  context.cells.read_all();
  ir::Model& model = context.scenario.model;
  model.name = root.type->name();
  if (const std::optional<std::size_t> slot = root.type->failure_slot) {
    if (const auto* top = context.cells.read(root.first_cell + *slot).as<Event>())
      model.top = top->expr;
  }
  emit_transitions(context);
  for (const PlacedMember& member : context.members) emit_member(member);
  split_common_causes(context);
  return root;
}

void check_model(Context& context) {
  const ir::Model& model = context.scenario.model;
  Reporter& reporter = context.workspace.reporter;
  check_restrictions(model, reporter);
  if (context.sampled) return;
  check_spares(model, reporter);
  check_loops(model, reporter);
  if (context.job.errors_only) return;
  warn_of_ties(model, reporter);
  warn_of_lost_dormancy(model, reporter);
}

Outcome elaborate(const Workspace& workspace, const Job& job) {
  Outcome outcome = elaborate_once(workspace, job);
  if (!outcome.scenario || job.subject == nullptr) return outcome;
  if (!complete_uncertainty(workspace, job, *outcome.scenario)) outcome.scenario.reset();
  return outcome;
}

Outcome elaborate_once(const Workspace& workspace, const Job& job) {
  const std::size_t errors = workspace.reporter.errors();
  Context context(workspace, job);
  Outcome outcome;
  if (!fits_the_limit([&] { build_model(context, outcome); })) return {.too_large = true};
  for (const Instance& instance : context.instances) outcome.types_used.insert(instance.type);
  check_policies_apply(context, outcome);
  if (!context.money.currency.empty()) outcome.currency = context.money.currency;
  if (workspace.reporter.errors() == errors && !context.incomplete) {
    if (workspace.survey != nullptr) lint::observe(*workspace.survey, job, context.scenario);
    outcome.scenario = std::move(context.scenario);
  }
  return outcome;
}

bool check_constants(const Workspace& workspace, const Module& module, bool errors_only,
                     const std::vector<Setting>& settings) {
  const Job job{.settings = settings, .errors_only = errors_only};
  Context context(workspace, job);
  return fits_the_limit([&] {
    for (const syntax::Declaration& declaration : module.file.declarations) {
      const auto* constant = declaration.as<syntax::Constant>();
      if (constant != nullptr) value_of(context, {&declaration, constant->name.span, &module});
      const auto* log = declaration.as<syntax::Log>();
      if (log != nullptr) value_of(context, {&declaration, log->name.span, &module});
    }
  });
}

std::vector<Value> values_to_vary(const Workspace& workspace, const Job& job,
                                  const syntax::Expr& values,
                                  const std::vector<const syntax::Declaration*>& others) {
  Context context(workspace, job);
  const Scope scope{context, job.module};
  Operand given;
  fits_the_limit([&] { given = evaluate(scope, values); });
  const auto refuse = [&](std::string message, std::string cure) {
    scope.report(codes::bad_vary, values.span, std::move(message), std::move(cure));
    return std::vector<Value>();
  };
  const auto* list = given.value.as<ListValue>();
  if (given.value.is_poison()) return {};
  if (list == nullptr || list->items->empty()) {
    return refuse("`vary` needs a list or a range of values",
                  "write `[1, 2, 4]` or `1 .. 9 step 2`");
  }
  for (const ir::UncertainParameter& read : uncertainty_in(context.scenario.model).all) {
    if (read.is_latent) continue;
    return refuse(fmt::format("these values depend on `{}`, which is uncertain", read.label),
                  "vary a ratio instead, and multiply by it in the model");
  }
  for (const syntax::Declaration* other : others) {
    if (!context.constants.contains(other)) continue;
    return refuse(fmt::format("these values depend on `{}`, which is varied too",
                              other->as<syntax::Constant>()->name.text),
                  "vary a ratio instead, and multiply by it in the model");
  }
  for (const Value& value : *list->items) {
    const std::optional<Quantity> quantity = as_plain_value(value);
    if (value.is_poison() || (quantity && !quantity->is_constant())) return {};
    if (!quantity) {
      return refuse(fmt::format("`vary` takes numbers, but here is {}", describe(value)),
                    "vary an index, and pick from a constant list with it");
    }
  }
  return *list->items;
}

}  // namespace ftm::frontend
