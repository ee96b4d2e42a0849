#include "frontend/elaborate/maintenance.h"

#include <algorithm>

#include <fmt/core.h>

#include "frontend/elaborate/duties.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/laws.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/elaborate/members.h"
#include "frontend/limits.h"
#include "frontend/source/codes/maintenance.h"
#include "frontend/source/codes/values.h"
#include "ir/overloaded.h"

namespace ftm::frontend {
namespace {

using Actions = std::vector<ir::Action>;

ir::ExprId amount_of(const Scope& scope, const syntax::Expr& expr, const Dimension& wanted,
                     ir::ExprId when) {
  const std::optional<Quantity> amount = expect_quantity(scope, evaluate(scope, expr), wanted);
  if (!amount) return ir::always;
  Context& context = scope.context;
  if (mix_currencies(amount->dimension, context.money)) {
    scope.report(Diagnostic(codes::mixed_currencies, expr.span,
                            fmt::format("this cost is in {}, but another is in {}",
                                        amount->dimension.currency, context.money.currency))
                     .also(context.money_span, "the other cost")
                     .cured("give all costs of a model in one currency"));
  } else if (context.money.currency.empty()) {
    context.money.currency = amount->dimension.currency;
    context.money_span = expr.span;
  }
  return expect_magnitude(scope, *amount, expr.span, "a cost", when);
}

std::optional<int> phase_to_restore(const Scope& scope, ir::FaultId id, const syntax::Expr& expr) {
  const std::vector<ir::Phase>& phases = scope.model().faults[id].phases;
  const std::size_t working =
      scope.context.certainty[id] == Context::Certainty::Nothing ? limits::elements : phases.size();
  const auto* name = expr.as<syntax::Name>();
  const bool is_phase =
      name != nullptr && (!is_declared(scope, name->text) ||
                          std::ranges::count(phases, name->text, &ir::Phase::name) > 0);
  Operand phase{.span = expr.span};
  if (!is_phase) {
    phase = evaluate(scope, expr);
  } else if (const std::optional<int> number = phase_named(scope, id, *name)) {
    phase.value = constant_quantity(*number);
  }
  const auto number = expect_count(scope, phase, 1, working, "the working phase to restore to");
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

void add_restores(const Scope& scope, const syntax::Restore& text, ir::Span span,
                  Actions& actions) {
  std::vector<ir::FaultId> faults;
  if (text.targets.empty()) {
    const Instance& instance = *scope.instance;
    scope.context.spend(instance.end_fault - instance.first_fault, span);
    for (ir::FaultId id = instance.first_fault; id < instance.end_fault; ++id) faults.push_back(id);
  } else {
    faults = expect_faults(scope, text.targets, true).value_or(faults);
  }
  for (const ir::FaultId fault : faults) {
    const std::optional<int> phase = text.phase ? phase_to_restore(scope, fault, *text.phase) : 1;
    if (phase) actions.push_back({ir::Restore{fault, *phase}});
  }
}

void add_clears(const Scope& scope, const syntax::Clear& text, Actions& actions) {
  for (const Operand& item : flatten(scope, text.alarms).items) {
    if (const auto* alarm = item.value.as<AlarmRef>()) {
      actions.push_back({ir::Clear{alarm->signal}});
    } else {
      wrong_kind(scope, item, "an alarm", "`clear` ends an alarm, and `restore` mends a fault");
    }
  }
}

Actions read_actions(const Scope& scope, const std::vector<syntax::Action>& texts);

ir::Decide read_branch(const Scope& scope, const syntax::If& text) {
  std::uint32_t draws = 0;
  Scope condition = scope;
  condition.draws = &draws;
  return {event_or_stand_in(condition, text.condition), read_actions(scope, text.then),
          read_actions(scope, text.otherwise)};
}

Actions read_actions(const Scope& scope, const std::vector<syntax::Action>& texts) {
  Actions actions;
  for (const syntax::Action& text : texts) {
    scope.context.spend(1, text.span);
    ir::match(
        text.form, [&](const syntax::Broken&) { scope.context.incomplete = true; },
        [&](const syntax::Restore& restore) { add_restores(scope, restore, text.span, actions); },
        [&](const syntax::Pay& pay) {
          actions.push_back({ir::Pay{amount_of(scope, pay.amount, dimensions::money, ir::always)}});
        },
        [&](const syntax::Count& count) {
          actions.push_back({ir::Count{label_of(scope.context, count.label.text)}});
        },
        [&](const syntax::Clear& clear) { add_clears(scope, clear, actions); },
        [&](const syntax::Do& request) {
          for (const ir::TaskId task : find_tasks(scope, request.task, Dropped::Refuse)) {
            actions.push_back({ir::Request{task}});
          }
        },
        [&](const syntax::If& branch) { actions.push_back({read_branch(scope, branch)}); });
  }
  return actions;
}

void read_calendar(const Scope& scope, const syntax::Task& text, ir::Task& task) {
  std::optional<ir::Law> period = expect_duration(scope, evaluate(scope, *text.every));
  std::optional<double> first;
  if (text.from) {
    first = expect_constant(scope, evaluate(scope, *text.from), dimensions::time, Sign::NotNegative,
                            "the first time");
    if (first) first = tidied(*first);
  }
  if (!period) return;
  if (ir::is_instant(*period)) {
    scope.report(codes::zero_time_loop, text.every->span,
                 fmt::format("`{}` is due again at once, without end", text.name.text),
                 "give it a period above 0");
  } else if (const auto* fixed = period->as<ir::Fixed>()) {
    task.schedule = ir::Periodic{first.value_or(fixed->time), fixed->time};
  } else {
    task.schedule = ir::Renewal{std::move(*period), first};
  }
}

void read_replaced(const Scope& scope, const syntax::Task& text, ir::TaskId id, ir::Task& task) {
  for (const syntax::Expr& expr : text.replaces) {
    for (const ir::TaskId other : find_tasks(scope, expr, Dropped::Skip)) {
      const ir::Task& rival = scope.model().tasks[other];
      if (other == id || std::ranges::count(rival.replaces, id) > 0) {
        scope.report(codes::circular_replacement, expr.span,
                     other == id
                         ? fmt::format("`{}` replaces itself", task.name)
                         : fmt::format("`{}` and `{}` replace each other", rival.name, task.name),
                     "let only the larger task replace the smaller");
      }
      task.replaces.push_back(other);
    }
  }
  std::ranges::sort(task.replaces);
  task.replaces.erase(std::unique(task.replaces.begin(), task.replaces.end()), task.replaces.end());
}

}  // namespace

ir::LabelId label_of(Context& context, std::string_view name) {
  std::vector<std::string>& labels = context.scenario.model.labels;
  const auto [entry, is_new] =
      context.labels.try_emplace(name, static_cast<ir::LabelId>(labels.size()));
  if (is_new) labels.emplace_back(name);
  return entry->second;
}

void emit_task(const Scope& scope, const syntax::Task& text, ir::TaskId id) {
  ir::Task& task = scope.model().tasks[id];
  if (text.every) read_calendar(scope, text, task);
  if (text.when) task.schedule = ir::OnOnset{event_or_stand_in(scope, *text.when)};
  if (text.takes) {
    task.duration =
        expect_duration(scope, evaluate(scope, *text.takes)).value_or(ir::Law{ir::Exponential{1}});
  }
  task.offline = text.offline;
  if (task.offline && (!task.duration || ir::is_instant(*task.duration))) {
    scope.report(codes::offline_for_no_time, task.span,
                 "this task takes no time, so `offline` has no effect",
                 "say how long it takes, as in `takes 4 h`, or remove `offline`");
  }
  if (text.crew) task.crew = find_crew(scope, *text.crew);
  read_replaced(scope, text, id, task);
  task.actions = read_actions(scope, text.actions);
}

void emit_crew(const Scope& scope, const syntax::Crew& text, ir::CrewId id) {
  const auto size =
      expect_count(scope, evaluate(scope, text.size), 1, limits::elements, "the size of a crew");
  scope.model().crews[id].size = static_cast<int>(size.value_or(1));
}

void emit_running_cost(const Scope& scope, const syntax::RunningCost& text, ir::Span span) {
  const ir::ExprId when = text.condition ? event_or_stand_in(scope, *text.condition) : ir::always;
  const ir::ExprId rate = amount_of(scope, text.rate, dimensions::money_rate, when);
  scope.model().running_costs.push_back({span, scope.instance->id, rate, when});
}

}  // namespace ftm::frontend
