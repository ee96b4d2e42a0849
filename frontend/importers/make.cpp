#include "frontend/importers/make.h"

#include <cmath>

namespace ftm::frontend::importers {

using syntax::Operator;

namespace {

/// Takes a last `* h` or `/ h` off, if there is one.
bool drop_hour(Expr& value, Operator op) {
  auto* chain = std::get_if<syntax::Arithmetic>(&value.form);
  if (chain == nullptr || chain->operators.back() != op) return false;
  const Name* last = chain->operands.back().as<Name>();
  if (last == nullptr || last->text != "h") return false;
  chain->operands.pop_back();
  chain->operators.pop_back();
  if (chain->operators.empty()) value = Expr(std::move(chain->operands[0]));
  return true;
}

}  // namespace

Expr number(ir::Span span, double value) {
  // What is too small to be written as a number is 0.
  Expr size{span, syntax::Number{std::abs(value) < 1e-307 ? 0 : std::abs(value)}};
  if (value < 0) return {span, syntax::Negate{std::move(size)}};
  return size;
}

Expr named(const Name& name) { return {name.span, name}; }

std::optional<double> literal(const Expr& expr) {
  if (const auto* negate = expr.as<syntax::Negate>()) {
    const auto size = literal(*negate->operand);
    return size ? std::optional(-*size) : std::nullopt;
  }
  const auto* plain = expr.as<syntax::Number>();
  return plain != nullptr && !plain->unit ? std::optional(plain->value) : std::nullopt;
}

Expr arithmetic(Expr left, Operator op, Expr right) {
  const auto is_product = [](Operator sign) { return sign >= Operator::Multiply; };
  if (is_product(op) && literal(right) == 1.0) return left;
  if (op == Operator::Multiply && literal(left) == 1.0) return right;
  auto* chain = std::get_if<syntax::Arithmetic>(&left.form);
  if (chain == nullptr || is_product(chain->operators[0]) != is_product(op)) {
    syntax::Arithmetic fresh;
    const ir::Span span = left.span;
    fresh.operands.push_back(std::move(left));
    left = {span, std::move(fresh)};
    chain = std::get_if<syntax::Arithmetic>(&left.form);
  }
  chain->operands.push_back(std::move(right));
  chain->operators.push_back(op);
  return left;
}

Expr hours(Expr value) {
  if (drop_hour(value, Operator::Divide)) return value;
  const Name hour{"h", value.span};
  if (auto* plain = std::get_if<syntax::Number>(&value.form)) {
    plain->unit = hour;
    return value;
  }
  return std::move(value) * named(hour);
}

Expr per_hour(Expr value) {
  if (drop_hour(value, Operator::Multiply)) return value;
  Expr hour = named({"h", value.span});
  return std::move(value) / std::move(hour);
}

Expr call(ir::Span span, std::string_view callee, std::vector<Expr> arguments) {
  syntax::Call made{{std::string(callee), span}};
  made.arguments.reserve(arguments.size());
  for (Expr& argument : arguments) made.arguments.push_back({std::nullopt, std::move(argument)});
  return {span, std::move(made)};
}

Expr call(std::string_view callee, Expr argument) {
  const ir::Span span = argument.span;
  syntax::Call made{{std::string(callee), span}};
  made.arguments.push_back({std::nullopt, std::move(argument)});
  return {span, std::move(made)};
}

Expr law(std::string_view callee,
         std::initializer_list<std::pair<std::string_view, Expr>> arguments) {
  const ir::Span span = arguments.begin()->second.span;
  syntax::Call made{{std::string(callee), span}};
  made.arguments.reserve(arguments.size());
  for (const auto& [name, value] : arguments) {
    made.arguments.push_back({Name{std::string(name), value.span}, value});
  }
  return {span, std::move(made)};
}

Expr exponential(Expr rate) { return law("exponential", {{"rate", per_hour(std::move(rate))}}); }

Expr logic(ir::Span span, syntax::Connective connective, std::vector<Expr> operands) {
  if (operands.empty()) return {span, syntax::Boolean{connective == syntax::Connective::And}};
  if (operands.size() == 1) return std::move(operands[0]);
  return {span, syntax::Logic{connective, std::move(operands)}};
}

Expr negation(Expr operand) {
  const ir::Span span = operand.span;
  return {span, syntax::Not{std::move(operand)}};
}

Expr at_least(Expr threshold, ir::Span span, std::vector<Expr> operands) {
  operands.insert(operands.begin(), std::move(threshold));
  return call(span, "atleast", std::move(operands));
}

}  // namespace ftm::frontend::importers
