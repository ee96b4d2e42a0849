#include "frontend/elaborate/expolynomial.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/density.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/laws.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/elaborate/subexpressions.h"
#include "frontend/limits.h"
#include "frontend/source/codes/model.h"
#include "frontend/source/codes/names.h"

namespace ftm::frontend {
namespace {

/// A sum of terms c t^power exp(-decay t).
struct TermSum {
  /// By power and decay.
  std::map<std::pair<int, double>, double> coefficients;
  Dimension dimension;
};

bool is_t(const syntax::Expr& expr) {
  const auto* name = expr.as<syntax::Name>();
  return name != nullptr && name->text == "t";
}

/// Multiplies out a formula in `t`.
class Expansion {
 public:
  Expansion(const Scope& scope, Dimension axis) : scope_(scope), axis_(axis) {}

  std::optional<TermSum> expand(const syntax::Expr& expr) const {
    if (is_t(expr)) return TermSum{{{{1, 0}, 1}}, axis_};
    bool reads_t = false;
    for_each_subexpression(expr,
                           [&](const syntax::Expr& inner) { reads_t = reads_t || is_t(inner); });
    if (!reads_t) return constant(expr);
    if (const auto* chain = expr.as<syntax::Arithmetic>()) return expand_chain(*chain);
    if (const auto* power = expr.as<syntax::Power>()) return expand_power(*power, expr.span);
    if (const auto* negate = expr.as<syntax::Negate>()) {
      const std::optional<TermSum> operand = expand(*negate->operand);
      return operand ? times(*operand, {{{{0, 0}, -1}}}, expr.span) : std::nullopt;
    }
    const auto* call = expr.as<syntax::Call>();
    if (call != nullptr && call->callee.text == "exp" && call->arguments.size() == 1) {
      return expand_exp(call->arguments.front().value);
    }
    return refuse(expr.span, "this is not an expolynomial in `t`");
  }

 private:
  std::nullopt_t refuse(ir::Span span, std::string message) const {
    scope_.report(codes::bad_density, span, std::move(message),
                  "write a sum of terms like `0.5 / h * (t / 1 h)^2 * exp(-t / 2 h)`");
    return std::nullopt;
  }

  std::optional<TermSum> constant(const syntax::Expr& expr) const {
    const std::optional<Quantity> quantity = expect_quantity(scope_, evaluate_factor(scope_, expr));
    if (!quantity || !constant_of(scope_, *quantity, expr.span, "a coefficient"))
      return std::nullopt;
    return TermSum{{{{0, 0}, quantity->value}}, quantity->dimension};
  }

  std::optional<TermSum> times(const TermSum& a, const TermSum& b, ir::Span span) const {
    constexpr std::size_t most_terms = 1000;
    TermSum result{.dimension = product(a.dimension, b.dimension)};
    for (const auto& [left, x] : a.coefficients) {
      for (const auto& [right, y] : b.coefficients) {
        const int power = left.first + right.first;
        result.coefficients[{power, left.second + right.second}] += x * y;
        if (power > limits::power || result.coefficients.size() > most_terms ||
            std::abs(result.dimension.time) + std::abs(result.dimension.distance) +
                    std::abs(result.dimension.money) >
                2 * limits::power) {
          return refuse(span, "this has too many terms, or too high a power");
        }
      }
    }
    return result;
  }

  std::optional<TermSum> over(const TermSum& a, const TermSum& b, ir::Span span) const {
    const auto& [shape, coefficient] = *b.coefficients.begin();
    if (b.coefficients.size() > 1 || shape.first != 0 || coefficient == 0) {
      return refuse(span, "a density cannot be divided by this");
    }
    return times(a, {{{{0, -shape.second}, 1 / coefficient}}, product({}, b.dimension, -1)}, span);
  }

  std::optional<TermSum> plus(TermSum a, const TermSum& b, double sign, ir::Span span) const {
    if (!check_dimension(scope_, b.dimension, a.dimension, span)) return std::nullopt;
    for (const auto& [shape, coefficient] : b.coefficients)
      a.coefficients[shape] += sign * coefficient;
    return a;
  }

  std::optional<TermSum> expand_chain(const syntax::Arithmetic& chain) const {
    std::optional<TermSum> total = expand(chain.operands.front());
    for (std::size_t i = 0; i < chain.operators.size(); ++i) {
      const syntax::Expr& expr = chain.operands[i + 1];
      const std::optional<TermSum> next = expand(expr);
      if (!next) total.reset();
      if (!total) continue;
      switch (chain.operators[i]) {
        case syntax::Operator::Add: total = plus(*total, *next, 1, expr.span); break;
        case syntax::Operator::Subtract: total = plus(*total, *next, -1, expr.span); break;
        case syntax::Operator::Multiply: total = times(*total, *next, expr.span); break;
        case syntax::Operator::Divide: total = over(*total, *next, expr.span); break;
      }
    }
    return total;
  }

  std::optional<TermSum> expand_power(const syntax::Power& power, ir::Span span) const {
    if (!is_t(*power.base) && is_t(*power.exponent)) return refuse(span, "`t` cannot be a power");
    const std::optional<TermSum> base = expand(*power.base);
    const auto count =
        expect_count(scope_, evaluate(scope_, *power.exponent), 0, limits::power, "a power of `t`");
    if (!base || !count) return std::nullopt;
    std::optional<TermSum> total = TermSum{{{{0, 0}, 1}}};
    for (std::size_t i = 0; i < *count && total; ++i) total = times(*total, *base, span);
    return total;
  }

  std::optional<TermSum> expand_exp(const syntax::Expr& argument) const {
    std::optional<TermSum> line = expand(argument);
    if (!line || !check_dimension(scope_, line->dimension, {}, argument.span)) return std::nullopt;
    const double offset = line->coefficients[{0, 0}];
    const double slope = line->coefficients[{1, 0}];
    if (line->coefficients.size() > 2 || !std::isfinite(slope)) {
      return refuse(argument.span, "this is not linear in `t`");
    }
    return TermSum{{{{0, -slope}, std::exp(offset)}}};
  }

  const Scope& scope_;
  Dimension axis_;
};

class DensityReader {
 public:
  explicit DensityReader(const Scope& scope) : scope_(scope) {}

  void read_piece(const syntax::Expr& expr) {
    const auto* call = expr.as<syntax::Call>();
    const bool is_piece = call != nullptr && call->callee.text == "piece" &&
                          call->arguments.size() == 2 && !call->arguments[0].name &&
                          !call->arguments[1].name;
    const auto* range = is_piece ? call->arguments[0].value.as<syntax::Range>() : nullptr;
    if (range == nullptr || range->step) {
      return fail(expr.span, "expected a piece of the density",
                  "write `piece(0 h .. 2 h, DENSITY)`, with a formula in `t`");
    }
    std::optional<ir::Expolynomial::Piece> piece = read_ends(*range, call->arguments[0].value.span);
    const syntax::Expr& formula = call->arguments[1].value;
    const std::optional<TermSum> sum =
        piece ? Expansion(scope_, *axis_).expand(formula) : std::nullopt;
    if (!sum || !check_dimension(scope_, sum->dimension, product({}, *axis_, -1), formula.span)) {
      sound_ = false;
      return;
    }
    for (const auto& [shape, coefficient] : sum->coefficients) {
      if (coefficient != 0) piece->terms.push_back({coefficient, shape.first, shape.second});
    }
    const double area = area_under(*piece);
    if (!std::isfinite(area)) {
      return fail(formula.span, "the area under this piece is infinite, or too large to compute",
                  "on a piece without end, each term must decay, as `exp(-t / 2 h)` does");
    }
    if (const std::optional<double> time = where_negative(*piece)) {
      return fail(formula.span, fmt::format("this density is negative at {}", show(*time, *axis_)),
                  "correct the formula, or end the piece sooner");
    }
    area_ += area;
    if (!piece->terms.empty()) law_.pieces.push_back(std::move(*piece));
  }

  Value finish(bool normalize, ir::Span span) {
    if (!sound_) return Poison{};
    constexpr double tolerance = 1e-6;
    if (area_ <= 0 || (!normalize && std::abs(area_ - 1) > tolerance)) {
      return scope_.report(codes::bad_density, span,
                           fmt::format("the area under this density is {}, not 1", show(area_)),
                           area_ <= 0
                               ? "give it a piece that is above 0"
                               : "correct it, or add `normalize: true` to divide it by its area");
    }
    for (ir::Expolynomial::Piece& piece : law_.pieces) {
      for (ir::Expolynomial::Term& term : piece.terms) term.coefficient /= area_;
    }
    return single_law({std::move(law_)}, axis_->matches(dimensions::distance));
  }

 private:
  void fail(ir::Span span, std::string message, std::string cure) {
    sound_ = false;
    scope_.report(codes::bad_density, span, std::move(message), std::move(cure));
  }

  std::optional<ir::Expolynomial::Piece> read_ends(const syntax::Range& range, ir::Span span) {
    const Operand start = evaluate(scope_, *range.from);
    const Operand end = evaluate(scope_, *range.to);
    const auto* first = start.value.as<Quantity>();
    if (!axis_ && first != nullptr) {
      axis_ =
          first->dimension.matches(dimensions::distance) ? dimensions::distance : dimensions::time;
    }
    const Dimension axis = axis_.value_or(dimensions::time);
    auto from = expect_constant(scope_, start, axis, Sign::NotNegative, "the start of a piece");
    const auto* last = end.value.as<Quantity>();
    const auto to = last != nullptr && std::isinf(last->value)
                        ? ir::forever
                        : expect_constant(scope_, end, axis, Sign::Positive, "the end of a piece");
    if (!from || !to) return std::nullopt;
    if (nearly_equal(*from, reached_)) from = reached_;
    if (*from < reached_ || *to <= *from) {
      fail(span,
           *to <= *from ? "this piece ends before it starts" : "this piece overlaps the one before",
           "list the pieces in order, each with its smaller end first");
      return std::nullopt;
    }
    reached_ = *to;
    return ir::Expolynomial::Piece{.from = *from, .to = *to};
  }

  const Scope& scope_;
  std::optional<Dimension> axis_;
  ir::Expolynomial law_;
  double reached_ = 0;
  double area_ = 0;
  bool sound_ = true;
};

}  // namespace

Value expolynomial_law(const CallSite& site) {
  const Scope& scope = site.scope;
  DensityReader reader(scope);
  std::optional<ir::ExprId> normalize = ir::never;
  for (const syntax::Argument& argument : site.call.arguments) {
    if (!argument.name) {
      reader.read_piece(argument.value);
    } else if (argument.name->text == "normalize" &&
               argument.value.as<syntax::Boolean>() != nullptr) {
      normalize = expect_event(scope, evaluate(scope, argument.value));
    } else {
      return scope.report(codes::wrong_arguments, join(argument.name->span, argument.value.span),
                          "`expolynomial` has no such argument",
                          "it takes pieces without names, and `normalize: true`");
    }
  }
  return reader.finish(normalize == ir::always, site.span);
}

}  // namespace ftm::frontend
