#include "frontend/importers/openpsa/evaluator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include <fmt/core.h>

#include "frontend/importers/formula.h"

namespace ftm::frontend::importers::openpsa {
namespace {

constexpr std::size_t any_number = Element::any_number;

struct Function {
  std::string_view tag;
  /// 1, 2, or any number, which it takes two at a time.
  std::size_t arity;
  double (*apply)(double, double);
  /// Its name in ftm, if it has one.
  std::string_view word = {};
};

double as_number(bool truth) { return truth ? 1 : 0; }

constexpr auto functions = std::to_array<Function>({
    {"abs", 1, [](double x, double) { return std::abs(x); }, "abs"},
    {"log", 1, [](double x, double) { return std::log(x); }, "ln"},
    {"sqrt", 1, [](double x, double) { return std::sqrt(x); }, "sqrt"},
    {"min", any_number, [](double x, double y) { return std::min(x, y); }, "min"},
    {"max", any_number, [](double x, double y) { return std::max(x, y); }, "max"},
    {"pow", 2, [](double x, double y) { return std::pow(x, y); }, "^"},
    {"log10", 1, [](double x, double) { return std::log10(x); }},
    {"sin", 1, [](double x, double) { return std::sin(x); }},
    {"cos", 1, [](double x, double) { return std::cos(x); }},
    {"tan", 1, [](double x, double) { return std::tan(x); }},
    {"asin", 1, [](double x, double) { return std::asin(x); }},
    {"acos", 1, [](double x, double) { return std::acos(x); }},
    {"atan", 1, [](double x, double) { return std::atan(x); }},
    {"sinh", 1, [](double x, double) { return std::sinh(x); }},
    {"cosh", 1, [](double x, double) { return std::cosh(x); }},
    {"tanh", 1, [](double x, double) { return std::tanh(x); }},
    {"ceil", 1, [](double x, double) { return std::ceil(x); }},
    {"floor", 1, [](double x, double) { return std::floor(x); }},
    {"mod", 2, [](double x, double y) { return std::fmod(std::trunc(x), std::trunc(y)); }},
    {"not", 1, [](double x, double) { return as_number(x == 0); }},
    {"and", any_number, [](double x, double y) { return as_number(x != 0 && y != 0); }},
    {"or", any_number, [](double x, double y) { return as_number(x != 0 || y != 0); }},
    {"eq", 2, [](double x, double y) { return as_number(x == y); }},
    {"df", 2, [](double x, double y) { return as_number(x != y); }},
    {"lt", 2, [](double x, double y) { return as_number(x < y); }},
    {"gt", 2, [](double x, double y) { return as_number(x > y); }},
    {"leq", 2, [](double x, double y) { return as_number(x <= y); }},
    {"geq", 2, [](double x, double y) { return as_number(x >= y); }},
});

Scalar timeless(Value value, const Element& expression) {
  if (value.form != Value::Form::One) refuse_timed(expression);
  return std::move(value.factor);
}

Scalar exp_of(Scalar power) { return {call("exp", std::move(power.expr)), std::exp(power.value)}; }

/// 1 - exp(-x) as a formula. Where that would lose digits, it is Pade's fraction, which is good to
/// twelve for x below 0.005 and to three up to 1.
Scalar drawn_exponential(const Scalar& x) {
  const auto of = [&](double value) { return Scalar::of(x.expr.span, value); };
  if (x.value > 1e-4) return of(1) - exp_of(x * of(-1));
  return x / (of(1) + x / of(2) + x * x / of(12));
}

Value product_of(Value left, Value right, const Element& expression) {
  if (left.form == Value::Form::One && right.form != Value::Form::One) std::swap(left, right);
  left.factor = std::move(left.factor) * timeless(std::move(right), expression);
  return left;
}

Value difference_of(Value left, Value right, const Element& expression) {
  Scalar first = timeless(std::move(left), expression);
  if (literal(first.expr) == 1.0 && right.form == Value::Form::Survival &&
      literal(right.factor.expr) == 1.0) {
    return {std::move(first), Value::Form::Exponential, std::move(right.arguments)};
  }
  return {std::move(first) - timeless(std::move(right), expression)};
}

}  // namespace

void refuse_timed(const Element& expression) {
  refuse(codes::unsupported_in_tree, expression.span(),
         fmt::format("this use of the mission time in `<{}>` is not supported", expression.tag()),
         "use it as the time of a built-in law, or put a number in its place");
}

Scalar Evaluator::scalar(const Element& expression, const Scope& scope) {
  return timeless(value(expression, scope), expression);
}

std::vector<Value> Evaluator::operands(const Element& expression, int depth, std::size_t least,
                                       std::size_t most) {
  std::vector<Value> values;
  for (const Element& child : expression.children(least, most)) {
    values.push_back(evaluate(child, depth + 1));
  }
  return values;
}

std::vector<Scalar> Evaluator::scalars(const Element& expression, int depth, std::size_t least,
                                       std::size_t most) {
  std::vector<Scalar> all;
  for (Value& value : operands(expression, depth, least, most)) {
    all.push_back(timeless(std::move(value), expression));
  }
  return all;
}

Value Evaluator::evaluate(const Element& expression, int depth) {
  limit_depth(depth, expression.span());
  const std::string_view tag = expression.tag();
  if (tag == "float" || tag == "int" || tag == "bool") {
    expression.allow({"value"});
    const Text text = expression.at("value");
    return {Scalar::of(text.span, tag == "bool" ? as_number(read_truth(text))
                                                : read_number(text.text, text.span))};
  }
  if (tag == "parameter" || tag == "system-mission-time") return reference(expression);
  if (tag == "extern-function" || tag.starts_with("test-")) {
    refuse(codes::unsupported_in_tree, expression.span(),
           fmt::format("`<{}>` is not supported", tag), "put a number in its place");
  }
  expression.allow({});
  Value result;
  if (tag == "exponential" || tag == "GLM" || tag == "Weibull" || tag == "periodic-test") {
    result = built_in(expression, depth);
  } else if (tag == "ite" || tag == "switch") {
    result = choice(expression, depth);
  } else if (tag.ends_with("-deviate") || tag == "histogram") {
    result = {deviate(expression, depth)};
  } else {
    result = arithmetic(expression, depth);
  }
  if (!std::isfinite(result.factor.value)) {
    refuse(codes::wrong_value_in_tree, expression.span(),
           fmt::format("this `<{}>` has no finite value", tag));
  }
  result.factor.expr.span = expression.span();
  return result;
}

Value Evaluator::arithmetic(const Element& expression, int depth) {
  const std::string_view tag = expression.tag();
  const ir::Span span = expression.span();
  if (tag == "pi") return {Scalar::of(span, std::numbers::pi)};
  if (tag == "neg" || tag == "exp") {
    Value operand = std::move(operands(expression, depth, 1, 1)[0]);
    if (tag == "neg") return product_of(std::move(operand), {Scalar::of(span, -1)}, expression);
    if (operand.form != Value::Form::Time)
      return {exp_of(timeless(std::move(operand), expression))};
    return {Scalar::of(span, 1), Value::Form::Survival, {operand.factor * Scalar::of(span, -1)}};
  }
  if (tag != "add" && tag != "sub" && tag != "mul" && tag != "div" && tag != "mean") {
    return {function(expression, depth)};
  }
  std::vector<Value> all = operands(expression, depth, 1, any_number);
  Value result = std::move(all[0]);
  for (std::size_t i = 1; i < all.size(); ++i) {
    if (tag == "mul") {
      result = product_of(std::move(result), std::move(all[i]), expression);
    } else if (tag == "sub") {
      result = difference_of(std::move(result), std::move(all[i]), expression);
    } else if (tag == "div") {
      result.factor = std::move(result.factor) / timeless(std::move(all[i]), expression);
    } else {
      result = {timeless(std::move(result), expression) + timeless(std::move(all[i]), expression)};
    }
  }
  if (tag == "mean") {
    result.factor = std::move(result.factor) / Scalar::of(span, static_cast<double>(all.size()));
  }
  return result;
}

Scalar Evaluator::function(const Element& expression, int depth) {
  const auto* known = std::ranges::find(functions, expression.tag(), &Function::tag);
  if (known == functions.end()) expression.refuse_as_not("an expression of Open-PSA");
  const ir::Span span = expression.span();
  std::vector<Scalar> all =
      scalars(expression, depth, known->arity == any_number ? 1 : known->arity, known->arity);
  double result = known->apply(all[0].value, all[std::min<std::size_t>(1, all.size() - 1)].value);
  for (std::size_t i = 2; i < all.size(); ++i) result = known->apply(result, all[i].value);
  if (known->word == "^") {
    return {{span, syntax::Power{std::move(all[0].expr), std::move(all[1].expr)}}, result};
  }
  std::vector<Expr> formulas;
  formulas.reserve(all.size());
  for (Scalar& operand : all) {
    if (known->word.empty()) fold(operand);
    formulas.push_back(std::move(operand.expr));
  }
  if (known->word.empty()) return Scalar::of(span, result);
  return {call(span, known->word, std::move(formulas)), result};
}

Value Evaluator::choice(const Element& expression, int depth) {
  const auto holds = [&](const Element& condition) {
    return fold(timeless(evaluate(condition, depth + 1), expression)) != 0;
  };
  if (expression.tag() == "ite") {
    const std::vector<Element> parts = expression.children(3, 3);
    return evaluate(parts[holds(parts[0]) ? 1 : 2], depth + 1);
  }
  const std::vector<Element> cases = expression.children(1);
  for (std::size_t i = 0; i + 1 < cases.size(); ++i) {
    if (cases[i].tag() != "case") cases[i].refuse_as_not("`<case>`");
    const std::vector<Element> parts = cases[i].children(2, 2);
    if (holds(parts[0])) return evaluate(parts[1], depth + 1);
  }
  return evaluate(cases.back(), depth + 1);
}

Value Evaluator::built_in(const Element& expression, int depth) {
  using Form = Value::Form;
  const std::string_view tag = expression.tag();
  const bool tested = tag == "periodic-test";
  if (tested && expression.children().size() == 11) {
    refuse(codes::unsupported_in_tree, expression.span(),
           "`<periodic-test>` with 11 arguments is not supported",
           "use the form with 4 or 5, or model the test with a task in a .ftm file");
  }
  const std::size_t count = tag == "exponential" ? 2 : 4;
  std::vector<Value> all = operands(expression, depth, count, tested ? 5 : count);
  // Whether each argument is a plain number, a rate or a time.
  const auto [form, roles] = tag == "exponential" ? std::pair(Form::Exponential, "r")
                             : tag == "GLM"       ? std::pair(Form::Repaired, "nrr")
                             : tag == "Weibull"   ? std::pair(Form::Weibull, "tnt")
                             : all.size() == 4    ? std::pair(Form::Tested, "rtt")
                                                  : std::pair(Form::TestedAndRepaired, "rrtt");
  const Value time = std::move(all.back());
  all.pop_back();
  if (time.form != Form::One && time.form != Form::Time) refuse_timed(expression);
  Value law{Scalar::of(expression.span(), 1), form};
  for (Value& argument : all) law.arguments.push_back(timeless(std::move(argument), expression));
  const auto is_negative = [](const Scalar& argument) { return argument.value < 0; };
  if (is_negative(time.factor) || std::ranges::any_of(law.arguments, is_negative)) {
    refuse(codes::wrong_value_in_tree, expression.span(),
           fmt::format("an argument of this `<{}>` is negative", tag));
  }
  if (form == Form::Exponential && time.form == Form::One && is_drawn(law.arguments[0])) {
    return {drawn_exponential(law.arguments[0] * time.factor)};
  }
  if (time.form == Form::One || time.factor.value == 0) {
    for (const Scalar& argument : law.arguments) fold(argument);
    return {Scalar::of(expression.span(), chance_at(law, fold(time.factor)))};
  }
  // A law at a multiple of the mission time is a faster law.
  for (std::size_t i = 0; i < law.arguments.size(); ++i) {
    Scalar& argument = law.arguments[i];
    if (literal(argument.expr) == 0.0) continue;
    if (roles[i] == 'r') argument = std::move(argument) * time.factor;
    if (roles[i] == 't') argument = std::move(argument) / time.factor;
  }
  return law;
}

}  // namespace ftm::frontend::importers::openpsa
