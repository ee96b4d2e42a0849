#include <fmt/core.h>

#include "frontend/importers/faultflow/faultflow.h"
#include "frontend/importers/formula.h"
#include "frontend/source/unicode.h"

namespace ftm::frontend::importers::faultflow {
namespace {

/// A density in `x`, and the bounds of its domain.
Expr piece(Expr density, Expr from, Expr to) {
  const ir::Span span = density.span;
  for_each_name(density, [&](Expr& variable) {
    if (variable.as<Name>()->text != "x") {
      refuse(codes::wrong_value_in_tree, span, "a density is a formula in `x` alone");
    }
    variable = named({"t", span}) / hours(number(span, 1));
  });
  const Name* word = to.as<Name>();
  const bool endless = word != nullptr && lower_case(word->text).starts_with("inf");
  Expr domain{span, syntax::Range{hours(std::move(from)),
                                  endless ? named({"forever", span}) : hours(std::move(to))}};
  return call(span, "piece", {std::move(domain), per_hour(std::move(density))});
}

}  // namespace

Expr read_pdf(const Json& pdf) {
  const Expr written = read_formula(pdf.scalar().empty() ? "dirac(0)" : pdf.text, pdf.span);
  std::string_view kind;
  std::vector<Expr> values;
  if (const auto* applied = written.as<syntax::Call>()) {
    kind = applied->callee.text;
    for (const syntax::Argument& argument : applied->arguments) values.push_back(argument.value);
  }
  if ((kind == "expoly" && values.size() == 3) || (kind == "piecewise" && values.size() % 3 == 0)) {
    std::vector<Expr> pieces;
    for (std::size_t i = 0; i < values.size(); i += 3) {
      pieces.push_back(piece(values[i], values[i + 1], values[i + 2]));
    }
    return call(pdf.span, "expolynomial", std::move(pieces));
  }
  for (Expr& value : values) {
    for_each_name(value, [&](Expr&) {
      refuse(codes::wrong_value_in_tree, pdf.span, "the arguments of this law must be numbers");
    });
  }
  if (values.size() == 1 && kind == "exp") return exponential(values[0]);
  if (values.size() == 1 && kind == "dirac") return call("fixed", hours(values[0]));
  if (values.size() == 2 && kind == "erlang") {
    return law("erlang", {{"stages", values[0]}, {"rate", per_hour(values[1])}});
  }
  if (values.size() == 2 && kind == "uniform") {
    return law("uniform", {{"min", hours(values[0])}, {"max", hours(values[1])}});
  }
  if (values.size() == 2 && kind == "gaussian") {
    return law("normal", {{"mean", hours(values[0])}, {"sd", hours(call("sqrt", values[1]))}});
  }
  refuse(codes::wrong_value_in_tree, pdf.span, fmt::format("`{}` is not a known law", pdf.text),
         "use exp(rate), erlang(stages, rate), dirac(time), uniform(min, max), gaussian(mean, "
         "variance), expoly(density, from, to) or piecewise(density, from, to; ...)");
}

}  // namespace ftm::frontend::importers::faultflow
