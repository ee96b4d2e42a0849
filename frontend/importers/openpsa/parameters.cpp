#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "frontend/importers/formula.h"
#include "frontend/importers/openpsa/evaluator.h"

// The part of Evaluator that deals with parameters and their units.
namespace ftm::frontend::importers::openpsa {

struct Evaluator::Unit {
  std::string_view name;
  bool is_rate;
  /// The span of time that it counts in, as a word of ftm and in hours. `FIT` is its inverse.
  std::string_view word;
  double hours;

  /// `value` times this span of time, or over it.
  Expr scale(Expr value, bool times) const {
    const Name unit{std::string(word), value.span};
    if (times == (word == "FIT")) return std::move(value) / named(unit);
    auto* plain = std::get_if<syntax::Number>(&value.form);
    if (plain == nullptr) return std::move(value) * named(unit);
    plain->unit = unit;
    return value;
  }
};

namespace {

constexpr auto timed_units = std::to_array<Evaluator::Unit>({{"hours", false, "h", 1},
                                                             {"hours-1", true, "h", 1},
                                                             {"years", false, "year", 8760},
                                                             {"years-1", true, "year", 8760},
                                                             {"fit", true, "FIT", 1e9}});
constexpr auto plain_units = std::to_array<std::string_view>({"bool", "int", "float", "demands"});

/// Null for a plain number.
const Evaluator::Unit* unit_of(const Element& element) {
  const std::optional<Text> written = element.find("unit");
  if (!written || std::ranges::count(plain_units, written->text) > 0) return nullptr;
  const auto* found = std::ranges::find(timed_units, written->text, &Evaluator::Unit::name);
  if (found != timed_units.end()) return found;
  refuse(codes::wrong_value_in_tree, written->span,
         fmt::format("`{}` is not a unit of Open-PSA", written->text),
         "use hours, hours-1, years, years-1, fit, demands, float, int or bool");
}

}  // namespace

Evaluator::Evaluator(Catalogue& catalogue, Draft& draft) : catalogue_(catalogue), draft_(draft) {
  for (const Definition& definition : catalogue.definitions) {
    if (definition.kind == Definition::Kind::Parameter) evaluate_in_order(definition);
  }
}

/// Depth first, on a stack of its own: a chain of parameters may be long.
void Evaluator::evaluate_in_order(const Definition& first) {
  std::vector<std::pair<const Definition*, bool>> waiting{{&first, false}};
  while (!waiting.empty()) {
    const Definition* definition = waiting.back().first;
    const bool ready = waiting.back().second;
    waiting.pop_back();
    if (ready) {
      try {
        draft_.attempt([&] { evaluate(*definition); });
      } catch (const AlreadyReported&) {
        parameters_[definition].value.reset();
      }
      parameters_[definition].evaluated = true;
    } else if (parameters_.try_emplace(definition).second) {
      waiting.emplace_back(definition, true);
      for (std::vector<Element> inner{definition->element}; !inner.empty();) {
        const Element element = inner.back();
        inner.pop_back();
        draft_.attempt([&] {
          if (element.tag() == "parameter") {
            waiting.emplace_back(&catalogue_.resolve(element, *definition->scope), false);
          }
          std::ranges::copy(element.children(), std::back_inserter(inner));
        });
      }
    }
  }
}

void Evaluator::evaluate(const Definition& definition) {
  Parameter& parameter = parameters_[&definition];
  parameter.unit = unit_ = unit_of(definition.element);
  scope_ = definition.scope;
  used_units_ = false;
  owner_ = definition.name.text;
  const Element expression = definition.element.only_child();
  Value value = evaluate(expression, 0);
  if (unit_ != nullptr && unit_->hours != 1) {
    if (value.form != Value::Form::One) refuse_timed(expression);
    draft_.warn(
        codes::tools_differ, definition.element.at("unit").span,
        fmt::format("`{}` is converted from {} to hours", definition.written.text, unit_->name),
        "SCRAM ignores units; check that no formula converts this value again");
  }
  parameter.in_hours = unit_ == nullptr && used_units_;
  if (is_drawn(value.factor)) drawn_.insert(definition.name.text);
  parameter.value = std::move(value);
  order_.push_back(&definition);
}

Value Evaluator::value(const Element& expression, const Scope& scope) {
  scope_ = &scope;
  unit_ = nullptr;
  Value result = evaluate(expression, 0);
  owner_.clear();
  return result;
}

Value Evaluator::reference(const Element& expression) {
  const Unit& here = unit_ != nullptr ? *unit_ : timed_units[0];
  const Unit* stated = unit_of(expression);
  if (expression.tag() == "system-mission-time") {
    expression.allow({"unit"});
    if (stated != nullptr && stated != timed_units.data()) {
      refuse(codes::unsupported_in_tree, expression.at("unit").span,
             "the mission time is in hours");
    }
    return {Scalar::of(expression.span(), 1), Value::Form::Time};
  }
  expression.allow({"name", "unit"});
  const Definition& definition = catalogue_.resolve(expression, *scope_);
  const Parameter& parameter = parameters_[&definition];
  const auto [written, span] = expression.at("name");
  if (!parameter.evaluated) {
    refuse(codes::wrong_value_in_tree, span, fmt::format("`{}` depends on itself", written));
  }
  if (!parameter.value) throw AlreadyReported{};
  if (expression.find("unit") && stated != parameter.unit) {
    throw Refusal{Diagnostic(codes::wrong_value_in_tree, expression.at("unit").span,
                             fmt::format("`{}` is defined with another unit", written))
                      .also(definition.written.span, "defined here")};
  }
  if (parameter.in_hours && here.hours != 1) {
    refuse(codes::wrong_value_in_tree, span, fmt::format("the unit of `{}` is not clear", written),
           "give it a `unit`");
  }
  used_units_ |= parameter.in_hours || parameter.unit != nullptr;
  if (parameter.value->form != Value::Form::One) return *parameter.value;
  Scalar use{named({definition.name.text, span}), parameter.value->factor.value};
  if (const Unit* unit = parameter.unit) {
    use.expr = here.scale(std::move(use.expr), unit->is_rate);
    use.value *= unit->is_rate ? here.hours / unit->hours : unit->hours / here.hours;
  }
  return {std::move(use)};
}

double Evaluator::fold(Scalar scalar) {
  for_each_name(scalar.expr, [&](const Expr& name) { folded_.insert(name.as<Name>()->text); });
  return scalar.value;
}

void Evaluator::write_parameters() {
  for (std::size_t i = order_.size(); i-- > 0;) {
    if (folded_.contains(order_[i]->name.text)) fold(parameters_[order_[i]].value->factor);
  }
  using Kind = syntax::Constant::Kind;
  for (const Definition* definition : order_) {
    Parameter& parameter = parameters_[definition];
    // One that depends on the mission time is written out wherever it is used.
    if (parameter.value->form != Value::Form::One) continue;
    Expr value = std::move(parameter.value->factor.expr);
    if (const Unit* unit = parameter.unit) value = unit->scale(std::move(value), !unit->is_rate);
    const bool is_folded = folded_.contains(definition->name.text);
    // A parameter that is just a deviate needs no second name.
    if (const Name* name = value.as<Name>(); name != nullptr && deviates_.contains(name->text)) {
      auto deviate = deviates_.extract(name->text);
      value = value_of(deviate.mapped(), is_folded);
    }
    draft_.constant(
        {is_folded ? Kind::Const : Kind::Param, definition->name, std::nullopt, std::move(value)},
        definition->element.label());
  }
  for (auto& [name, deviate] : deviates_) {
    const bool is_folded = folded_.contains(name);
    draft_.constant({is_folded ? Kind::Const : Kind::Param, deviate.name, std::nullopt,
                     value_of(deviate, is_folded)});
  }
}

}  // namespace ftm::frontend::importers::openpsa
