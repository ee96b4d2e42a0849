// The part of Evaluator that turns random deviates into parameters with a law.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "frontend/importers/formula.h"
#include "frontend/importers/openpsa/evaluator.h"

namespace ftm::frontend::importers::openpsa {
namespace {

/// For a level above a half.
double normal_score_of(double level) {
  double low = 0;
  double high = 40;
  for (int i = 0; i < 64; ++i) {
    const double middle = (low + high) / 2;
    (std::erfc(middle / std::numbers::sqrt2) / 2 > 1 - level ? low : high) = middle;
  }
  return low;
}

std::optional<Expr> law_if(bool is_sound, Expr law) {
  return is_sound ? std::optional(std::move(law)) : std::nullopt;
}

}  // namespace

Value Evaluator::chance(const Element& expression, const Scope& scope, const Name& owner) {
  owner_ = owner.text;
  Value result = value(expression, scope);
  Scalar& factor = result.factor;
  if (result.form != Value::Form::Time && is_drawn(factor) && factor.value <= 1) {
    const ir::Span span = factor.expr.span;
    factor.expr = call(span, "min", {factor.expr, number(span, 1)});
  }
  return result;
}

bool Evaluator::is_drawn(const Scalar& scalar) const {
  bool reads_one = false;
  Expr expr = scalar.expr;
  for_each_name(expr,
                [&](const Expr& name) { reads_one |= drawn_.contains(name.as<Name>()->text); });
  return reads_one;
}

Scalar Evaluator::deviate(const Element& expression, int depth) {
  const ir::Span span = expression.span();
  if (!std::exchange(has_deviates_, true)) {
    draft_.warn(
        codes::deviate_at_mean, span, "this and any other random deviates are taken at their means",
        "`mean(...)`, `quantile(..., 95%)` and `influence(...)` around a measure draw them");
  }
  Deviate read = expression.tag() == "histogram" ? read_histogram(expression, depth)
                                                 : read_deviate(expression, depth);
  if (!read.law || !std::isfinite(read.mean.value) || is_drawn({*read.law})) {
    warn_of_undrawn(span);
    return std::move(read.mean);
  }
  read.name = draft_.claim_parameter(owner_.empty() ? "deviate" : owner_ + "_deviate", span);
  drawn_.insert(read.name.text);
  Scalar use{named(read.name), read.mean.value};
  deviates_.emplace(read.name.text, read);
  return use;
}

Evaluator::Deviate Evaluator::read_deviate(const Element& expression, int depth) {
  const std::string_view tag = expression.tag();
  const ir::Span span = expression.span();
  const std::vector<Scalar> all = scalars(expression, depth, 2, tag == "lognormal-deviate" ? 3 : 2);
  const auto& [a, b] = std::tie(all[0], all[1]);
  const bool are_positive = a.value > 0 && b.value > 0;
  const Scalar two = Scalar::of(span, 2);
  if (all.size() == 3) {
    const double level = all[2].value;
    const double score = normal_score_of(level);
    const bool is_sound = are_positive && b.value > 1 && level > 0.5 && level < 1 &&
                          std::log(b.value) < 10 * score && !is_drawn(all[2]);
    if (is_sound && literal(all[2].expr) == 0.95) {
      return {a, law("lognormal", {{"mean", a.expr}, {"error_factor", b.expr}})};
    }
    if (is_sound) fold(all[2]);
    return {a, law_if(is_sound,
                      law("lognormal", {{"mean", a.expr},
                                        {"sigma", call("ln", b.expr) / number(span, score)}}))};
  }
  if (tag == "lognormal-deviate") {
    const Scalar power = a + b * b / two;
    return {{call("exp", power.expr), std::exp(power.value)},
            law_if(b.value > 0 && b.value < 10 && std::abs(a.value) < 200,
                   law("lognormal", {{"median", call("exp", a.expr)}, {"sigma", b.expr}}))};
  }
  if (tag == "normal-deviate") {
    return {a, law_if(are_positive, law("normal", {{"mean", a.expr}, {"sd", b.expr}}))};
  }
  if (tag == "uniform-deviate") {
    return {(a + b) / two, law_if(a.value >= 0 && b.value > a.value,
                                  law("uniform", {{"min", a.expr}, {"max", b.expr}}))};
  }
  if (tag == "gamma-deviate") {
    return {a * b, law_if(are_positive, law("gamma", {{"shape", a.expr}, {"scale", b.expr}}))};
  }
  if (tag != "beta-deviate") expression.refuse_as_not("a deviate of Open-PSA");
  return {a / (a + b), law_if(are_positive && a.value + b.value < 1e9,
                              law("beta", {{"a", a.expr}, {"b", b.expr}}))};
}

Evaluator::Deviate Evaluator::read_histogram(const Element& expression, int depth) {
  const ir::Span span = expression.span();
  const std::vector<Element> parts = expression.children(2);
  const Value start = evaluate(parts[0], depth + 1);
  if (start.form != Value::Form::One) refuse_timed(expression);
  double lower = fold(start.factor);
  syntax::List edges{{number(span, lower)}};
  syntax::List weights;
  double moment = 0;
  double total = 0;
  for (std::size_t i = 1; i < parts.size(); ++i) {
    if (parts[i].tag() != "bin") parts[i].refuse_as_not("`<bin>`");
    const std::vector<Scalar> bin = scalars(parts[i], depth + 1, 2, 2);
    const double upper = fold(bin[0]);
    const double weight = fold(bin[1]);
    if (upper <= lower || weight < 0) {
      refuse(codes::wrong_value_in_tree, parts[i].span(),
             "a bin ends after the one before, and its weight is not negative");
    }
    moment += weight * (std::exchange(lower, upper) + upper) / 2;
    total += weight;
    edges.items.push_back(number(span, upper));
    weights.items.push_back(number(span, weight));
  }
  return {
      Scalar::of(span, moment / total),
      law_if(start.factor.value >= 0, law("histogram", {{"edges", {span, std::move(edges)}},
                                                        {"weights", {span, std::move(weights)}}}))};
}

Expr Evaluator::value_of(Deviate& deviate, bool is_folded) {
  if (!is_folded) return call("mean", std::move(*deviate.law));
  warn_of_undrawn(deviate.name.span);
  return number(deviate.name.span, deviate.mean.value);
}

void Evaluator::warn_of_undrawn(ir::Span span) {
  if (std::exchange(has_undrawn_, true)) return;
  draft_.warn(codes::deviate_at_mean, span,
              "this deviate, and any others like it, stay at their means in statistics too",
              "ftm draws a deviate that is never negative, has some spread and fixed arguments, "
              "and stands in arithmetic or in a law of the mission time");
}

}  // namespace ftm::frontend::importers::openpsa
