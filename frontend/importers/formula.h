#pragma once

#include <string_view>

#include "frontend/importers/make.h"

namespace ftm::frontend::importers {

/// A number as other formats write it, such as `+1.E-006`. Refuses any other text.
double read_number(std::string_view text, ir::Span span);

/// Arithmetic as Storm and FaultFlow write it: `2*x`, `exp(1/24)`, `Exp[-3.8 x] * x^2`. All of the
/// result has the place `span`.
Expr read_formula(std::string_view text, ir::Span span);

/// Calls `visit` on each name in a formula that stands for a value.
template <class Visit>
void for_each_name(Expr& formula, const Visit& visit) {
  if (formula.as<Name>() != nullptr) {
    visit(formula);
  } else if (auto* negate = std::get_if<syntax::Negate>(&formula.form)) {
    for_each_name(*negate->operand, visit);
  } else if (auto* power = std::get_if<syntax::Power>(&formula.form)) {
    for_each_name(*power->base, visit);
    for_each_name(*power->exponent, visit);
  } else if (auto* chain = std::get_if<syntax::Arithmetic>(&formula.form)) {
    for (Expr& operand : chain->operands) for_each_name(operand, visit);
  } else if (auto* applied = std::get_if<syntax::Call>(&formula.form)) {
    for (syntax::Argument& argument : applied->arguments) for_each_name(argument.value, visit);
  }
}

}  // namespace ftm::frontend::importers
