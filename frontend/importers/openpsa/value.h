#pragma once

#include <utility>
#include <vector>

#include "frontend/importers/draft.h"

namespace ftm::frontend::importers::openpsa {

/// A plain number, both as a formula in the parameters and as worked out.
struct Scalar {
  Expr expr;
  double value = 0;

  static Scalar of(ir::Span span, double value) { return {number(span, value), value}; }
};

using importers::operator+, importers::operator-, importers::operator*, importers::operator/;

inline Scalar operator+(Scalar a, Scalar b) {
  return {std::move(a.expr) + std::move(b.expr), a.value + b.value};
}
inline Scalar operator-(Scalar a, Scalar b) {
  return {std::move(a.expr) - std::move(b.expr), a.value - b.value};
}
inline Scalar operator*(Scalar a, Scalar b) {
  return {std::move(a.expr) * std::move(b.expr), a.value * b.value};
}
inline Scalar operator/(Scalar a, Scalar b) {
  return {std::move(a.expr) / std::move(b.expr), a.value / b.value};
}

/// An expression of Open-PSA: `factor` times one of the functions of the mission time t that a
/// fault can stand for. Arguments are in hours.
struct Value {
  enum class Form {
    One,
    /// t
    Time,
    /// exp(-rate t): rate
    Survival,
    /// rate
    Exponential,
    /// chance of a failure at the start, rate, repair rate
    Repaired,
    /// scale, shape, delay
    Weibull,
    /// rate, period, first test
    Tested,
    /// rate, repair rate, period, first test
    TestedAndRepaired,
  };

  Scalar factor;
  Form form = Form::One;
  std::vector<Scalar> arguments;
};

/// What a built-in law gives at a fixed time.
double chance_at(const Value& law, double time);

/// Declares `name` as an event that holds at each time with the chance `value`.
void write_event(const Name& name, const Value& value, std::string doc, Draft& draft);

}  // namespace ftm::frontend::importers::openpsa
