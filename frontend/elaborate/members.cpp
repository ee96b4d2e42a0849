#include "frontend/elaborate/members.h"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/gates.h"
#include "frontend/elaborate/laws.h"
#include "frontend/elaborate/maintenance.h"
#include "frontend/elaborate/nets.h"
#include "frontend/elaborate/parameters.h"
#include "frontend/limits.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/values.h"
#include "ir/overloaded.h"

namespace ftm::frontend {
namespace {

std::uint32_t signal_of(const Scope& scope, const syntax::Alarm& alarm) {
  std::vector<ir::Signal>& signals = scope.model().signals;
  const auto [entry, is_new] = scope.context.entries.try_emplace(
      {scope.instance, &alarm}, static_cast<std::uint32_t>(signals.size()));
  if (is_new) {
    signals.push_back({.name = scope.instance->prefix + alarm.name.text,
                       .span = alarm.name.span,
                       .code = alarm.code ? alarm.code->text : ""});
  }
  return entry->second;
}

Value alarm_value(const Scope& scope, const syntax::Alarm& alarm) {
  const std::optional<ir::ExprId> event = expect_event(scope, evaluate(scope, alarm.event));
  const std::uint32_t entry = signal_of(scope, alarm);
  ir::Signal signal = scope.model().signals[entry];
  if (alarm.detects) {
    constexpr double stand_in = 0.5;
    signal.chance = expect_probability(scope, evaluate(scope, *alarm.detects)).value_or(stand_in);
  }
  if (alarm.after) signal.delay = expect_duration(scope, evaluate(scope, *alarm.after));
  if (alarm.spurious) {
    signal.spurious_rate = expect_moderate(scope, evaluate(scope, *alarm.spurious),
                                           dimensions::rate, Sign::NotNegative, "a rate")
                               .value_or(0);
  }
  scope.model().signals[entry] = std::move(signal);
  if (!event || scope.context.cells.is_waiting()) return Poison{};
  return AlarmRef{scope.exprs().apply(ir::Op::Signal, {*event}, entry)};
}

double dormancy_of(const Scope& scope, const syntax::Expr& expr) {
  const auto speed = expect_constant(scope, evaluate(scope, expr), dimensions::plain,
                                     Sign::NotNegative, "the speed while dormant");
  if (speed > 1) {
    scope.report(codes::out_of_range, expr.span,
                 fmt::format("the speed while dormant cannot be {}", show(*speed)),
                 "give a value from 0, for a cold spare, to 1, for a hot one");
  }
  return speed.value_or(1);
}

/// What a value costs in memory, where that is more than one phase.
std::size_t weight_of(const std::vector<ir::Phase>& phases) {
  std::size_t weight = phases.size() - 1;
  for (const ir::Phase& phase : phases) {
    if (const auto* law = phase.law.as<ir::Empirical>())
      weight += law->times.size() / limits::values_per_element;
  }
  return weight;
}

void emit_acceleration(const Scope& scope, const syntax::Accelerate& text, ir::Span span) {
  const auto faults = expect_faults(scope, text.targets, true);
  const ir::ExprId when = text.when ? event_or_stand_in(scope, *text.when) : ir::always;
  const auto factor = expect_quantity(scope, evaluate(scope, text.factor), dimensions::plain);
  const ir::ExprId speed =
      factor ? expect_magnitude(scope, *factor, text.factor.span, "the factor", when) : ir::always;
  if (!faults) return;
  ir::Model& model = scope.model();
  const auto has_no_clock = [&model](ir::FaultId id) {
    return model.faults[id].phases.front().law.as<ir::Probability>() != nullptr;
  };
  if (std::ranges::all_of(*faults, has_no_clock)) {
    scope.report(codes::nothing_to_accelerate, span, "none of these faults has a clock to speed up",
                 "give them a law in time, or fail them with `trigger ... chance P`");
  }
  model.accelerations.push_back({span, *faults, speed, when});
}

void emit_trigger(const Scope& scope, const syntax::Trigger& text, ir::Span span) {
  const auto faults = expect_faults(scope, text.targets, false);
  const ir::ExprId when = event_or_stand_in(scope, text.when);
  const auto chance = text.chance ? expect_probability(scope, evaluate(scope, *text.chance)) : 1.0;
  if (faults && chance) scope.model().triggers.push_back({span, *faults, when, *chance});
}

void emit_restriction(const Scope& scope, const syntax::Restriction& text, ir::Span span) {
  const Flattened items = flatten(scope, text.events);
  const std::optional<std::vector<ir::ExprId>> events = events_of(scope, items);
  if (!events || items.open || has_repeats(scope, *events, items.items)) return;
  if (events->size() < 2) {
    scope.report(codes::bad_restriction, span, "a restriction needs two events or more",
                 "list the others, or remove it");
    return;
  }
  const bool is_sequence = text.kind == syntax::Restriction::Kind::Sequence;
  scope.model().restrictions.push_back(
      {is_sequence ? ir::Restriction::Kind::Sequence : ir::Restriction::Kind::Exclusive, span,
       *events});
}

}  // namespace

void declare_member(const Scope& scope, const syntax::Member& member) {
  const auto declare = [&scope](const std::optional<syntax::Expr>& expr) {
    if (expr) declare_gates(scope, *expr);
  };
  ir::match(
      member.form,
      [&](const syntax::Gate& gate) { declare_gates(scope, gate.event, gate.name.text); },
      [&](const syntax::FailsWhen& failure) { declare_gates(scope, failure.event, "failed"); },
      [&](const syntax::Constant& constant) { declare_gates(scope, constant.value); },
      [&](const syntax::Alarm& alarm) {
        signal_of(scope, alarm);
        declare_gates(scope, alarm.event);
      },
      [&](const syntax::Accelerate& accelerate) {
        declare_gates(scope, accelerate.factor);
        declare(accelerate.when);
      },
      [&](const syntax::Trigger& trigger) { declare_gates(scope, trigger.when); },
      [&](const syntax::Restriction& restriction) {
        for (const syntax::Expr& event : restriction.events) declare_gates(scope, event);
      },
      [&](const syntax::Place& place) { declare_place(scope, place, member.doc); },
      [&](const syntax::Transition& transition) { declare(transition.when); },
      [&](const syntax::Task& task) { declare(task.when); },
      [&](const syntax::RunningCost& cost) { declare(cost.condition); }, [](const auto&) {});
}

Value member_value(const Scope& scope, const syntax::Member& member) {
  if (const auto* gate = member.as<syntax::Gate>()) {
    const auto event = expect_event(scope, evaluate(scope, gate->event));
    return event ? Value(Event{*event}) : Poison{};
  }
  if (const auto* failure = member.as<syntax::FailsWhen>()) {
    const auto event = expect_event(scope, evaluate(scope, failure->event));
    if (!event) return Poison{};
    return Event{scope.exprs().apply(ir::Op::PartFailure, {*event}, scope.instance->id)};
  }
  if (const auto* usage = member.as<syntax::Usage>()) {
    const auto speed = expect_moderate(scope, evaluate(scope, usage->speed), dimensions::speed,
                                       Sign::Positive, "the usage");
    return speed ? Value(constant_quantity(*speed, dimensions::speed)) : Poison{};
  }
  if (const auto* place = member.as<syntax::Place>()) return place_value(scope, *place);
  if (const auto* alarm = member.as<syntax::Alarm>()) return alarm_value(scope, *alarm);
  if (const auto* constant = member.as<syntax::Constant>()) return value_of(scope, *constant);
  return Poison{};
}

void fill_in_faults(const Scope& scope, const syntax::Fault& text, ir::FaultId first,
                    std::size_t count) {
  const Lifetime life = expect_lifetime(scope, evaluate(scope, text.law));
  const double dormancy = text.dormant ? dormancy_of(scope, *text.dormant) : 1;
  const auto repair =
      text.repair ? expect_duration(scope, evaluate(scope, *text.repair)) : std::nullopt;
  if (scope.context.cells.is_waiting()) return;
  scope.context.spend(count * weight_of(life.phases), text.law.span);
  for (std::size_t id = first; id < first + count; ++id) {
    ir::Fault& fault = scope.model().faults[id];
    fault.phases = life.phases;
    fault.dormancy = dormancy;
    fault.repair = repair;
    scope.context.certainty[id] = life.certainty;
  }
}

void emit_member(const PlacedMember& placed) {
  const Scope& scope = placed.scope;
  const syntax::Member& member = *placed.member;
  ir::match(
      member.form,
      [&](const syntax::Gate& gate) {
        const auto* event = scope.context.cells.read(placed.index).as<Event>();
        if (event == nullptr) return;
        scope.model().gates.push_back({scope.instance->prefix + gate.name.text, member.doc,
                                       gate.name.span, scope.instance->id, event->expr});
      },
      [&](const syntax::Accelerate& text) { emit_acceleration(scope, text, member.span); },
      [&](const syntax::Trigger& text) { emit_trigger(scope, text, member.span); },
      [&](const syntax::Restriction& text) { emit_restriction(scope, text, member.span); },
      [&](const syntax::Task& text) {
        emit_task(scope, text, static_cast<ir::TaskId>(placed.index));
      },
      [&](const syntax::Crew& text) {
        emit_crew(scope, text, static_cast<ir::CrewId>(placed.index));
      },
      [&](const syntax::RunningCost& text) { emit_running_cost(scope, text, member.span); },
      [](const auto&) {});
}

std::optional<std::vector<ir::FaultId>> expect_faults(const Scope& scope,
                                                      const std::vector<syntax::Expr>& targets,
                                                      bool parts_too) {
  std::vector<ir::FaultId> faults;
  std::set<ir::FaultId> seen;
  const auto add = [&](ir::FaultId fault) {
    if (seen.insert(fault).second) faults.push_back(fault);
  };
  bool sound = true;
  for (const Operand& target : flatten(scope, targets).items) {
    const auto* part = target.value.as<PartRef>();
    if (const auto* ref = target.value.as<FaultRef>()) {
      add(ref->fault);
    } else if (part != nullptr && parts_too) {
      for (ir::FaultId id = part->instance->first_fault; id < part->instance->end_fault; ++id)
        add(id);
    } else {
      sound = false;
      wrong_kind(scope, target, parts_too ? "a fault or a part" : "a fault",
                 target.value.as<AlarmRef>() != nullptr ? "name a fault; `clear` ends an alarm"
                                                        : "name the faults behind it");
    }
  }
  if (!sound) return std::nullopt;
  scope.context.spend(faults.size(), targets.front().span);
  return faults;
}

}  // namespace ftm::frontend
