#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "frontend/syntax/expr.h"

// Expressions, as importers need them. Each takes its place from its first argument.
namespace ftm::frontend::importers {

using syntax::Expr;
using syntax::Name;

/// Of any sign.
Expr number(ir::Span span, double value);
Expr named(const Name& name);

/// The value of a plain number.
std::optional<double> literal(const Expr& expr);

/// `left op right`. A factor of 1 is dropped.
Expr arithmetic(Expr left, syntax::Operator op, Expr right);
inline Expr operator+(Expr a, Expr b) {
  return arithmetic(std::move(a), syntax::Operator::Add, std::move(b));
}
inline Expr operator-(Expr a, Expr b) {
  return arithmetic(std::move(a), syntax::Operator::Subtract, std::move(b));
}
inline Expr operator*(Expr a, Expr b) {
  return arithmetic(std::move(a), syntax::Operator::Multiply, std::move(b));
}
inline Expr operator/(Expr a, Expr b) {
  return arithmetic(std::move(a), syntax::Operator::Divide, std::move(b));
}

/// Give a plain number its unit.
Expr hours(Expr value);
Expr per_hour(Expr value);

Expr call(ir::Span span, std::string_view callee, std::vector<Expr> arguments);
Expr call(std::string_view callee, Expr argument);
/// A call with named arguments.
Expr law(std::string_view callee,
         std::initializer_list<std::pair<std::string_view, Expr>> arguments);
/// From a plain number an hour.
Expr exponential(Expr rate);

/// One operand stands for itself, and none for the connective's neutral value.
Expr logic(ir::Span span, syntax::Connective connective, std::vector<Expr> operands);
Expr negation(Expr operand);
Expr at_least(Expr threshold, ir::Span span, std::vector<Expr> operands);

}  // namespace ftm::frontend::importers
