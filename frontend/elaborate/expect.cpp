#include "frontend/elaborate/expect.h"

#include <cmath>

#include <fmt/core.h>

#include "frontend/source/codes/model.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

/// The expression's own text where it is short enough to quote.
std::string_view quotable(std::string_view text, std::string_view otherwise) {
  constexpr std::size_t longest = 40;
  const bool fits = !text.empty() && text.size() <= longest &&
                    text.find_first_of("\n\"<,") == std::string_view::npos &&
                    text.find("..") == std::string_view::npos;
  return fits ? text : otherwise;
}

/// Tells when a unit at the end of the text has come out as a number, since a name hides it.
std::string hidden_unit_cure(std::string_view text) {
  const std::size_t sign = text.find_last_of("*/");
  if (sign == std::string_view::npos) return {};
  const std::string_view word = text.substr(text.find_first_not_of(' ', sign + 1));
  if (!find_unit(word)) return {};
  return fmt::format("if a constant or parameter `{0}` hides the unit, write `1 {0}`", word);
}

void report_missing_unit(const Scope& scope, const Dimension& wanted, ir::Span span) {
  const std::string cure = hidden_unit_cure(scope.text(span));
  std::string label = "expected " + describe(wanted);
  if (cure.empty()) {
    label += fmt::format(", such as `{}`", with_units(quotable(scope.text(span), "2"), wanted));
  }
  scope.report(
      Diagnostic(codes::missing_unit, span, fmt::format("this {} has no unit", noun_for(wanted)))
          .labelled(label)
          .cured(cure));
}

std::string dimension_cure(const Dimension& found, const Dimension& wanted) {
  if (wanted.is_plain()) return "leave out the unit, or divide by a value of the same kind";
  if (product(found, wanted).is_plain()) {
    return "this is the inverse: a rate is written `1 / (2 years)`, and a mean time `2 years`";
  }
  return fmt::format("write it like `{}`", with_units("2", wanted));
}

std::string cure_for_event(const Operand& operand) {
  if (operand.value.as<ListValue>() != nullptr) {
    return "say how many must hold, with `any(...)`, `all(...)` or `atleast(k, ...)`";
  }
  if (operand.value.as<LawValue>() != nullptr)
    return "declare `fault NAME ~ LAW`, and use its name";
  if (operand.value.as<ModuleRef>() != nullptr) return {};
  return "compare it with something, or write `true` or `false`";
}

bool is_event_like(const Value& value) {
  return value.as<Event>() != nullptr || value.as<FaultRef>() != nullptr ||
         value.as<AlarmRef>() != nullptr || value.as<PartRef>() != nullptr;
}

}  // namespace

Poison wrong_kind(const Scope& scope, const Operand& operand, std::string_view wanted,
                  std::string cure) {
  if (operand.value.is_poison()) return {};
  if (operand.value.as<Text>() != nullptr) {
    cure = "a name with spaces or signs goes between backquotes, and a number stands bare";
  }
  if (cure.empty()) cure = fmt::format("put {} here", wanted);
  return scope.report(codes::wrong_kind, operand.span,
                      fmt::format("expected {}, but this is {}", wanted, describe(operand.value)),
                      std::move(cure));
}

Value failure_of(const Scope& scope, const Instance& instance, ir::Span span) {
  const ComponentType& type = *instance.type;
  if (type.failure_slot) return scope.context.cells.read(instance.first_cell + *type.failure_slot);
  return scope.report(Diagnostic(codes::missing_failure, span,
                                 fmt::format("`{}` does not say when it fails", type.name()))
                          .also(type.syntax->name.span, "declared here")
                          .cured("add `fails when EVENT` to it, or name one of its events"));
}

std::optional<ir::ExprId> expect_event(const Scope& scope, const Operand& operand) {
  const Value& value = operand.value;
  if (const auto* event = value.as<Event>()) return event->expr;
  if (const auto* ref = value.as<FaultRef>()) return scope.exprs().leaf(ir::Op::Failed, ref->fault);
  if (const auto* alarm = value.as<AlarmRef>()) return alarm->signal;
  if (const auto* part = value.as<PartRef>()) {
    return expect_event(scope, {failure_of(scope, *part->instance, operand.span), operand.span});
  }
  if (!value.is_poison()) wrong_kind(scope, operand, "an event", cure_for_event(operand));
  return std::nullopt;
}

std::optional<Quantity> expect_quantity(const Scope& scope, const Operand& operand) {
  if (const auto* quantity = operand.value.as<Quantity>()) return *quantity;
  std::string cure;
  if (is_event_like(operand.value)) {
    cure = scope.in_formula
               ? "ask about it with a measure, such as `unreliability(EVENT, at: TIME)`"
               : "`count(EVENT, ...)` is the number of events that hold";
  } else if (operand.value.as<Age>() != nullptr) {
    cure = "an age can only be compared with a constant, as in `f.age >= 2 years`";
  } else if (operand.value.as<ListValue>() != nullptr) {
    cure = "pick one item with `[1]`, or combine them with `sum`, `min` or `max`";
  }
  wrong_kind(scope, operand, "a number", cure);
  return std::nullopt;
}

bool check_dimension(const Scope& scope, const Dimension& found, const Dimension& wanted,
                     ir::Span span) {
  if (mix_currencies(found, wanted)) {
    scope.report(
        codes::mixed_currencies, span,
        fmt::format("this is in {}, but the rest is in {}", found.currency, wanted.currency),
        fmt::format("give the amount in {}", wanted.currency));
    return false;
  }
  if (found.matches(wanted)) return true;
  if (found.is_plain()) {
    report_missing_unit(scope, wanted, span);
  } else {
    scope.report(codes::wrong_dimension, span,
                 fmt::format("expected {}, but this is {}", describe(wanted), describe(found)),
                 dimension_cure(found, wanted));
  }
  return false;
}

std::optional<double> expect_speed(const Scope& scope, ir::Span span) {
  for (const Instance* at = scope.instance; at != nullptr; at = at->parent) {
    if (!at->type->usage_slot) continue;
    const auto* speed =
        scope.context.cells.read(at->first_cell + *at->type->usage_slot).as<Quantity>();
    return speed != nullptr ? std::optional(speed->value) : std::nullopt;
  }
  if (scope.instance == nullptr || !scope.context.lacks_surroundings()) {
    scope.report(codes::missing_usage, span, "no `usage` turns this distance into a time",
                 "add a line such as `usage 10_000 km / month` to the component");
  }
  return std::nullopt;
}

std::optional<Quantity> expect_quantity(const Scope& scope, const Operand& operand,
                                        const Dimension& wanted) {
  if (operand.value.as<Quantity>() == nullptr && !wanted.is_plain()) {
    wrong_kind(scope, operand, describe(wanted), dimension_cure({}, wanted));
    return std::nullopt;
  }
  std::optional<Quantity> quantity = expect_quantity(scope, operand);
  if (!quantity) return std::nullopt;
  if (wanted.time != 0 && wanted.distance == 0 &&
      quantity->dimension.matches(along_the_track(wanted))) {
    const std::optional<double> speed = expect_speed(scope, operand.span);
    if (!speed) return std::nullopt;
    quantity->dimension = product(quantity->dimension, dimensions::speed, -wanted.time);
    const double factor = std::pow(*speed, -wanted.time);
    quantity->value = tidied(quantity->value * factor);
    if (quantity->stage == Quantity::Stage::State) {
      quantity->expr =
          scope.exprs().apply(ir::Op::Multiply, {quantity->expr, scope.exprs().constant(factor)});
    }
  }
  if (!check_dimension(scope, quantity->dimension, wanted, operand.span)) return std::nullopt;
  return quantity;
}

std::optional<double> constant_of(const Scope& scope, const Quantity& quantity, ir::Span span,
                                  std::string_view what) {
  if (quantity.is_constant()) return quantity.value;
  if (quantity.stage != Quantity::Stage::Unknown) {
    const bool is_state = quantity.stage == Quantity::Stage::State;
    scope.report(codes::not_constant, span,
                 fmt::format("{} must be a constant, but this depends on {}", what,
                             is_state ? "the state of the model" : "a measure"),
                 is_state ? "use a constant; `accelerate` lets the state change the speed of wear"
                          : "use a constant");
  }
  return std::nullopt;
}

std::optional<double> expect_constant(const Scope& scope, const Operand& operand,
                                      const Dimension& wanted, Sign sign, std::string_view what) {
  const std::optional<Quantity> quantity = expect_quantity(scope, operand, wanted);
  const auto value = quantity ? constant_of(scope, *quantity, operand.span, what) : std::nullopt;
  if (!value) return std::nullopt;
  std::string_view rule;
  if (!std::isfinite(*value)) rule = "finite";
  if (sign == Sign::NotNegative && *value < 0) rule = "0 or more";
  if (sign == Sign::Positive && *value <= 0) rule = "above 0";
  if (rule.empty()) return value;
  scope.report(codes::out_of_range, operand.span,
               fmt::format("{} cannot be {}", what, show(*value, wanted)),
               fmt::format("give a value that is {}", rule));
  return std::nullopt;
}

std::optional<double> expect_moderate(const Scope& scope, const Operand& operand,
                                      const Dimension& wanted, Sign sign, std::string_view what) {
  constexpr double largest = 1e150;
  const std::optional<double> value = expect_constant(scope, operand, wanted, sign, what);
  if (!value || *value == 0 || (*value >= 1 / largest && *value <= largest)) return value;
  scope.report(codes::out_of_range, operand.span,
               fmt::format("{} cannot be {}", what, show(*value, wanted)),
               "give a value between 1e-150 and 1e150");
  return std::nullopt;
}

ir::ExprId expect_magnitude(const Scope& scope, const Quantity& quantity, ir::Span span,
                            std::string_view what, ir::ExprId when) {
  ir::ExprPool& exprs = scope.exprs();
  if (quantity.stage != Quantity::Stage::State) {
    const Operand operand{quantity, span};
    return exprs.constant(
        expect_constant(scope, operand, quantity.dimension, Sign::NotNegative, what).value_or(1));
  }
  const auto is_sound = [](ir::Range range) { return range.min >= 0 && std::isfinite(range.max); };
  if (is_sound(scope.context.ranges.of(scope.model(), quantity.expr))) return quantity.expr;
  const ir::ExprId choice = exprs.apply(ir::Op::Add, {ir::always, when});
  const ir::ExprId guarded = exprs.apply(ir::Op::Select, {choice, ir::always, quantity.expr});
  const ir::Range range = scope.context.ranges.of(scope.model(), guarded);
  if (is_sound(range)) return guarded;
  scope.report(codes::out_of_range, span,
               fmt::format("{} can be {}", what,
                           std::isfinite(range.max) ? show(range.min, quantity.dimension)
                                                    : "infinite or undefined"),
               "keep it finite and 0 or more in every state, for instance with `max(...)`");
  return ir::always;
}

std::optional<Quantity> expect_varying_probability(const Scope& scope, const Operand& operand) {
  std::optional<Quantity> chance = expect_quantity(scope, operand, dimensions::plain);
  if (!chance || chance->stage == Quantity::Stage::Unknown) return chance;
  // Rounding may carry a sum past 1, but what is just short of 1 may be meant.
  if (chance->is_constant() && chance->value > 1 && nearly_equal(chance->value, 1)) {
    chance->value = 1;
  }
  const ir::Range range = chance->stage == Quantity::Stage::State
                              ? scope.context.ranges.of(scope.model(), chance->expr)
                              : ir::Range{chance->value, chance->value};
  if (range.min >= 0 && range.max <= 1) return chance;
  const double wrong = range.min < 0 ? range.min : range.max;
  const bool may_be_percent = chance->is_constant() && wrong > 1 && wrong <= 100 &&
                              !scope.text(operand.span).ends_with('%');
  scope.report(codes::bad_probability, operand.span,
               fmt::format("a probability lies between 0 and 1, but this {} {}",
                           chance->is_constant() ? "is" : "can be", show(wrong)),
               may_be_percent ? fmt::format("for a percentage, write `{}%`", show(wrong))
                              : "give a value from 0% to 100%");
  return std::nullopt;
}

std::optional<double> expect_probability(const Scope& scope, const Operand& operand) {
  const std::optional<Quantity> chance = expect_varying_probability(scope, operand);
  return chance ? constant_of(scope, *chance, operand.span, "this probability") : std::nullopt;
}

std::optional<double> whole_number(double value) {
  const double whole = std::round(value);
  return std::isfinite(value) && nearly_equal(value, whole) ? std::optional(whole) : std::nullopt;
}

std::optional<std::size_t> expect_count(const Scope& scope, const Operand& operand,
                                        std::size_t least, std::size_t most,
                                        std::string_view what) {
  const auto value = expect_constant(scope, operand, dimensions::plain, Sign::Any, what);
  if (!value) return std::nullopt;
  const std::optional<double> whole = whole_number(*value);
  if (whole && *whole >= static_cast<double>(least) && *whole <= static_cast<double>(most)) {
    return static_cast<std::size_t>(*whole);
  }
  scope.report(codes::bad_count, operand.span, fmt::format("{} cannot be {}", what, show(*value)),
               least == most ? fmt::format("it can only be {}", least)
                             : fmt::format("give a whole number from {} to {}", least, most));
  return std::nullopt;
}

std::string show(double value, const Dimension& dimension) {
  if (std::isinf(value)) return dimension.matches(dimensions::time) ? "`forever`" : "infinite";
  return with_units(fmt::format("{:.12g}", value), dimension);
}

}  // namespace ftm::frontend
