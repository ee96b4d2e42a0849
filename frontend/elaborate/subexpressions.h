#pragma once

#include "frontend/syntax/expr.h"
#include "ir/overloaded.h"

namespace ftm::frontend {

/// Visits the expression and all within it, in the order in which they start.
template <class Visit>
void for_each_subexpression(const syntax::Expr& expr, const Visit& visit) {
  visit(expr);
  const auto enter = [&visit](const syntax::Expr& inner) { for_each_subexpression(inner, visit); };
  const auto enter_all = [&enter](const std::vector<syntax::Expr>& all) {
    for (const syntax::Expr& inner : all) enter(inner);
  };
  ir::match(
      expr.form, [&](const syntax::List& list) { enter_all(list.items); },
      [&](const syntax::Logic& logic) { enter_all(logic.operands); },
      [&](const syntax::Arithmetic& chain) { enter_all(chain.operands); },
      [&](const syntax::Call& call) {
        for (const syntax::Argument& argument : call.arguments) enter(argument.value);
      },
      [&](const syntax::Range& range) {
        enter(*range.from);
        enter(*range.to);
        if (range.step) enter(**range.step);
      },
      [&](const syntax::Index& index) {
        enter(*index.object);
        if (index.index) enter(**index.index);
      },
      [&](const syntax::Power& power) {
        enter(*power.base);
        enter(*power.exponent);
      },
      [&](const syntax::Comparison& comparison) {
        enter(*comparison.left);
        enter(*comparison.right);
      },
      [&](const syntax::Field& field) { enter(*field.object); },
      [&](const syntax::Negate& negate) { enter(*negate.operand); },
      [&](const syntax::Not& negation) { enter(*negation.operand); },
      [&](const syntax::Is& test) { enter(*test.fault); }, [](const auto&) {});
}

}  // namespace ftm::frontend
