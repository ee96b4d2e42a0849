#include "frontend/elaborate/parameters.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/laws.h"
#include "frontend/field/log.h"
#include "frontend/source/codes/formats.h"
#include "frontend/source/codes/names.h"
#include "frontend/source/suggest.h"
#include "frontend/uncertain/uncertain.h"

namespace ftm::frontend {
namespace {

struct ValueType {
  enum class Kind { Quantity, Probability, Event, Law, List, Text, Log, Any };

  Kind kind = Kind::Any;
  Dimension dimension;
};

constexpr auto value_types = std::to_array<std::pair<std::string_view, ValueType>>({
    {"number", {ValueType::Kind::Quantity}},
    {"probability", {ValueType::Kind::Probability}},
    {"time", {ValueType::Kind::Quantity, dimensions::time}},
    {"rate", {ValueType::Kind::Quantity, dimensions::rate}},
    {"distance", {ValueType::Kind::Quantity, dimensions::distance}},
    {"money", {ValueType::Kind::Quantity, dimensions::money}},
    {"event", {ValueType::Kind::Event}},
    {"law", {ValueType::Kind::Law}},
    {"list", {ValueType::Kind::List}},
    {"text", {ValueType::Kind::Text}},
    {"log", {ValueType::Kind::Log}},
});

std::optional<ValueType> type_named(const Scope& scope, const syntax::Name& name) {
  for (const auto& [known, type] : value_types) {
    if (known == name.text) return type;
  }
  const std::vector<std::string_view> names = keys_of(value_types);
  scope.report(codes::unknown_name, name.span, fmt::format("there is no type `{}`", name.text),
               scope.module->find(Space::Type, name.text) != nullptr
                   ? "a part is passed as an `event`, which holds while it has failed"
                   : suggestion(name.text, names, "use " + quoted_list(names)));
  return std::nullopt;
}

std::optional<ValueType> type_like(const Value& value) {
  if (value.is_poison()) return std::nullopt;
  if (const auto* quantity = value.as<Quantity>()) {
    Dimension dimension = quantity->dimension;
    dimension.currency = {};
    return ValueType{ValueType::Kind::Quantity, dimension};
  }
  if (value.as<LawValue>() != nullptr) return ValueType{ValueType::Kind::Law};
  if (value.as<ListValue>() != nullptr) return ValueType{ValueType::Kind::List};
  if (value.as<Text>() != nullptr) return ValueType{ValueType::Kind::Text};
  if (value.as<LogRef>() != nullptr) return ValueType{ValueType::Kind::Log};
  if (value.as<GrowthRef>() != nullptr || value.as<FleetRef>() != nullptr) return ValueType{};
  if (value.as<Age>() != nullptr || value.as<ModuleRef>() != nullptr) return ValueType{};
  return ValueType{ValueType::Kind::Event};
}

/// What is known of a value of this type that is missing or in error.
Value unknown_of(const ValueType& type) {
  const bool is_number =
      type.kind == ValueType::Kind::Quantity || type.kind == ValueType::Kind::Probability;
  return is_number ? Value(unknown_quantity(type.dimension)) : Poison{};
}

Value conformed(const Scope& scope, const Operand& operand, const ValueType& type) {
  const auto or_unknown = [&type](const auto& found) {
    return found ? Value(*found) : unknown_of(type);
  };
  switch (type.kind) {
    case ValueType::Kind::Quantity:
      return or_unknown(expect_quantity(scope, operand, type.dimension));
    case ValueType::Kind::Probability:
      return or_unknown(expect_varying_probability(scope, operand));
    case ValueType::Kind::Law: return or_unknown(expect_law(scope, operand));
    case ValueType::Kind::Event: {
      const std::optional<ir::ExprId> event = expect_event(scope, operand);
      return event ? Value(Event{*event}) : Poison{};
    }
    case ValueType::Kind::List:
      if (operand.value.as<ListValue>() != nullptr) return operand.value;
      return wrong_kind(scope, operand, "a list", "put it between `[` and `]`");
    case ValueType::Kind::Text:
      // A code may be written as a number.
      if (operand.value.as<Text>() != nullptr || operand.value.as<Quantity>() != nullptr) {
        return operand.value;
      }
      return wrong_kind(scope, operand, "a text", "put it between double quotes");
    case ValueType::Kind::Log:
      return field::expect_log(scope, operand, {}) ? operand.value : Poison{};
    default: return operand.value;
  }
}

/// The declared type or, without one, that of the default.
std::optional<ValueType> type_of(const Scope& scope, const std::optional<syntax::Name>& name,
                                 const syntax::Expr* default_value) {
  if (name) return type_named(scope, *name);
  if (default_value == nullptr) return std::nullopt;
  return type_like(evaluate(scope, *default_value).value);
}

Value value_under(const Scope& scope, const syntax::Constant& parameter, const Setting& setting) {
  const Scope main{scope.context, &scope.context.workspace.main};
  const Operand given = setting.value ? Operand{*setting.value, setting.source->span}
                                      : evaluate(main, *setting.source);
  if (law_of_parameter(parameter) != nullptr && !parameter.type) {
    const std::optional<Dimension> dimension = uncertain_dimension(scope, parameter);
    return dimension ? conformed(main, given, {ValueType::Kind::Quantity, *dimension}) : Poison{};
  }
  const std::optional<ValueType> type = type_of(scope, parameter.type, &parameter.value);
  return type ? conformed(main, given, *type) : Poison{};
}

Value value_given(const Scope& scope, const syntax::Constant& parameter,
                  const ir::Parameter& given) {
  const ir::Dimension& powers = given.dimension;
  Dimension dimension{powers.time, powers.distance, powers.money};
  if (const auto unit = find_unit(powers.currency)) dimension.currency = unit->dimension.currency;
  if (std::isnan(given.value)) return unknown_quantity(dimension);
  const Operand value{constant_quantity(given.value, dimension), parameter.name.span};
  const std::optional<ValueType> type = type_of(scope, parameter.type, nullptr);
  return type ? conformed(scope, value, *type) : value.value;
}

}  // namespace

Value value_of(const Scope& scope, const syntax::Constant& constant) {
  if (constant.kind == syntax::Constant::Kind::Open) {
    // Where nothing is computed, it is enough to know its type.
    const Job& job = scope.context.job;
    if (job.errors_only || job.subject == nullptr) {
      const std::optional<ValueType> type = type_of(scope, constant.type, nullptr);
      return type ? unknown_of(*type) : Poison{};
    }
    return scope.report(codes::open_parameter, constant.name.span,
                        fmt::format("`{}` has no value", constant.name.text),
                        fmt::format("give it one with `--set {}=VALUE`", constant.name.text));
  }
  const Operand value = law_of_parameter(constant) != nullptr
                            ? Operand{uncertain_value(scope, constant), constant.value.span}
                            : evaluate(scope, constant.value);
  if (!constant.type) return value.value;
  const std::optional<ValueType> type = type_named(scope, *constant.type);
  return type ? conformed(scope, value, *type) : Poison{};
}

Value value_of(Context& context, const Symbol& symbol) {
  if (symbol.imported != nullptr) return ModuleRef{symbol.imported};
  if (symbol.declaration->as<syntax::Log>() != nullptr) return field::value_of_log(context, symbol);
  const auto* constant = symbol.declaration->as<syntax::Constant>();
  if (constant == nullptr) return Poison{};
  if (!context.constants.contains(symbol.declaration)) {
    const CellId cell = context.cells.reserve(1);
    context.constants[symbol.declaration] = cell;
    const Scope scope{context, symbol.home};
    const std::vector<Setting>& settings = context.job.settings;
    const auto setting = std::ranges::find(
        settings, symbol.declaration, [](const Setting& one) { return one.parameter.declaration; });
    const std::vector<ir::Parameter>& values = context.job.values;
    const auto given = std::ranges::find(values, constant->name.span, &ir::Parameter::declared);
    if (setting == settings.end() && given != values.end()) {
      context.cells.define(cell, {constant->name.text, symbol.span},
                           [=] { return value_given(scope, *constant, *given); });
    } else if (setting == settings.end()) {
      context.cells.define(cell, {constant->name.text, symbol.span},
                           [=] { return value_of(scope, *constant); });
    } else {
      context.cells.define(cell, {constant->name.text, setting->source->span},
                           [=] { return value_under(scope, *constant, *setting); });
    }
  }
  return context.cells.read(context.constants.at(symbol.declaration));
}

Value value_of(const Scope& scope, const syntax::Parameter& parameter, const Scope& caller,
               const std::optional<ArgumentCell>& argument) {
  const syntax::Expr* fallback = parameter.default_value ? &*parameter.default_value : nullptr;
  const std::optional<ValueType> type = type_of(scope, parameter.type, fallback);
  if (!argument && fallback == nullptr) return type ? unknown_of(*type) : Poison{};
  const Operand given = argument ? Operand{scope.context.cells.read(argument->cell), argument->span}
                                 : evaluate(scope, *fallback);
  if (!type) return Poison{};
  // An error is the caller's, but a distance goes by the part's `usage`.
  const auto* quantity = given.value.as<Quantity>();
  const bool in_distance = quantity != nullptr && quantity->dimension.distance != 0;
  return conformed(!argument || in_distance ? scope : caller, given, *type);
}

}  // namespace ftm::frontend
