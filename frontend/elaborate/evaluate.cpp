#include "frontend/elaborate/evaluate.h"

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/calls.h"
#include "frontend/elaborate/comparison.h"
#include "frontend/elaborate/evidence.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/lists.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/elaborate/variants.h"
#include "frontend/limits.h"
#include "frontend/source/codes/values.h"
#include "ir/overloaded.h"

namespace ftm::frontend {
namespace {

Value evaluate_number(const Scope& scope, const syntax::Number& number) {
  if (!number.unit) return constant_quantity(number.value);
  const syntax::Name& name = *number.unit;
  if (const std::optional<Unit> unit = find_unit(name.text)) {
    return finite_or_poison(scope, constant_quantity(unit->times(number.value), unit->dimension),
                            name.span);
  }
  return scope.report(
      codes::unknown_unit, name.span, fmt::format("`{}` is not a unit", name.text),
      is_declared(scope, name.text)
          ? fmt::format("to multiply, write `* {}`", name.text)
          : suggestion(name.text, unit_names(),
                       "the units are ms, s, min, h, day, week, month, year, m, km, mi, FIT, and "
                       "currencies such as EUR"));
}

Value evaluate_logic(const Scope& scope, const syntax::Logic& logic) {
  std::vector<ir::ExprId> events;
  events.reserve(logic.operands.size());
  for (const syntax::Expr& operand : logic.operands) {
    if (const auto event = expect_event(scope, evaluate(scope, operand))) events.push_back(*event);
  }
  if (events.size() < logic.operands.size()) return Poison{};
  const ir::Op op = logic.connective == syntax::Connective::And  ? ir::Op::And
                    : logic.connective == syntax::Connective::Or ? ir::Op::Or
                                                                 : ir::Op::Xor;
  return Event{scope.exprs().apply(op, std::move(events))};
}

Value evaluate_not(const Scope& scope, const syntax::Not& negation) {
  const auto event = expect_event(scope, evaluate(scope, *negation.operand));
  return event ? Value(Event{scope.exprs().negation(*event)}) : Poison{};
}

}  // namespace

Operand evaluate(const Scope& scope, const syntax::Expr& expr) {
  const ir::Span span = expr.span;
  Value value = ir::match(
      expr.form, [](const syntax::Invalid&) -> Value { return Poison{}; },
      [&](const syntax::Name& name) { return look_up(scope, name); },
      [&](const syntax::Number& number) { return evaluate_number(scope, number); },
      [](const syntax::Boolean& truth) -> Value {
        return Event{truth.value ? ir::always : ir::never};
      },
      [](const syntax::String& string) -> Value {
        return Text{std::make_shared<const std::string>(string.text)};
      },
      [&](const syntax::List& list) { return evaluate_list(scope, list, span); },
      [&](const syntax::Range& range) { return evaluate_range(scope, range, span); },
      [&](const syntax::Call& call) { return evaluate_call({scope, call, span}); },
      [&](const syntax::Index& index) { return evaluate_index(scope, index); },
      [&](const syntax::Field& field) { return evaluate_field(scope, field); },
      [&](const syntax::Negate& negate) { return evaluate_negate(scope, negate, span); },
      [&](const syntax::Not& negation) { return evaluate_not(scope, negation); },
      [&](const syntax::Power& power) { return evaluate_power(scope, power, span); },
      [&](const syntax::Arithmetic& chain) { return evaluate_chain(scope, chain); },
      [&](const syntax::Comparison& test) { return evaluate_comparison(scope, test, span); },
      [&](const syntax::Is& test) { return evaluate_is(scope, test); },
      [&](const syntax::Logic& logic) { return evaluate_logic(scope, logic); },
      [&](const syntax::With& with) { return evaluate_with(scope, with, span); },
      [&](const syntax::Given& given) { return evaluate_given(scope, given, span); });
  return {std::move(value), span};
}

void Flattened::add(const Scope& scope, const syntax::Expr& expr) {
  if (const auto* list = expr.as<syntax::List>()) {
    for (const syntax::Expr& item : list->items) add(scope, item);
  } else if (items.size() <= limits::list_values) {
    add(evaluate(scope, expr));
    if (items.size() > limits::list_values) add({report_long_list(scope, expr.span), expr.span});
  }
}

void Flattened::add(const Operand& operand) {
  const auto* list = operand.value.as<ListValue>();
  if (list == nullptr) {
    open = open || operand.value.is_poison();
    items.push_back(operand);
    return;
  }
  open = open || list->open;
  for (const Value& item : *list->items) add({item, operand.span});
}

Flattened flatten(const Scope& scope, std::span<const syntax::Expr> exprs) {
  Flattened list;
  for (const syntax::Expr& expr : exprs) list.add(scope, expr);
  return list;
}

std::optional<std::vector<ir::ExprId>> events_of(const Scope& scope, const Flattened& list) {
  std::vector<ir::ExprId> events;
  events.reserve(list.items.size());
  for (const Operand& item : list.items) {
    if (const auto event = expect_event(scope, item)) events.push_back(*event);
  }
  if (events.size() < list.items.size()) return std::nullopt;
  return events;
}

ir::ExprId event_or_stand_in(const Scope& scope, const syntax::Expr& expr) {
  const std::optional<ir::ExprId> event = expect_event(scope, evaluate(scope, expr));
  return event ? *event : scope.context.stand_in_event();
}

}  // namespace ftm::frontend
