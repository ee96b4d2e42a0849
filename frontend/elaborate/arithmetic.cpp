#include "frontend/elaborate/arithmetic.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/elaborate/lookup.h"
#include "frontend/limits.h"
#include "frontend/source/codes/studies.h"
#include "frontend/source/codes/values.h"

namespace ftm::frontend {
namespace {

using Stage = Quantity::Stage;

const Quantity& quantity_in(const Operand& operand) { return *operand.value.as<Quantity>(); }

bool are_quantities(const Scope& scope, std::span<const Operand> operands) {
  bool all = true;
  for (const Operand& operand : operands) all = expect_quantity(scope, operand) && all;
  return all;
}

/// The operands are quantities whose dimensions have been checked.
Value compute(const Scope& scope, ir::Op op, std::span<const Operand> operands,
              const Dimension& dimension, ir::Span span) {
  const auto any_at = [&](Stage stage) {
    return std::ranges::any_of(
        operands, [stage](const Operand& operand) { return quantity_in(operand).stage == stage; });
  };
  if (any_at(Stage::Unknown)) return unknown_quantity(dimension);
  const bool on_answers = any_at(Stage::Answer);
  if (!on_answers && !any_at(Stage::State)) {
    std::vector<double> values;
    values.reserve(operands.size());
    for (const Operand& operand : operands) values.push_back(quantity_in(operand).value);
    return finite_or_poison(scope, constant_quantity(ir::evaluate({.op = op}, values), dimension),
                            span);
  }
  if (on_answers && !can_combine(scope, operands, span)) return Poison{};
  ir::ExprPool& pool = on_answers ? scope.context.scenario.formulas : scope.exprs();
  Quantity result{.stage = Stage::Answer, .dimension = dimension};
  std::vector<ir::ExprId> nodes;
  nodes.reserve(operands.size());
  for (const Operand& operand : operands) {
    nodes.push_back(node_of(quantity_in(operand), pool));
    if (result.axis == nullptr) result.axis = quantity_in(operand).axis;
  }
  result.expr = pool.apply(op, std::move(nodes));
  return on_answers ? result : state_quantity(pool, result.expr, dimension);
}

/// The dimension of a power, if its exponents are whole and of a sane size.
std::optional<Dimension> raised_to(const Scope& scope, Dimension base, double exponent,
                                   ir::Span span) {
  Dimension result = base;
  for (int* power : {&result.time, &result.distance, &result.money}) {
    const std::optional<double> whole = whole_number(*power * exponent);
    if (!whole || std::abs(*whole) > limits::power) {
      scope.report(codes::wrong_dimension, span,
                   fmt::format("{} to the power {} has no unit that ftm knows", describe(base),
                               show(exponent)),
                   "divide by a value of the same kind first, as in `(t / 1 h)^1.5`");
      return std::nullopt;
    }
    *power = static_cast<int>(*whole);
  }
  if (result.money == 0) result.currency = {};
  return result;
}

Value multiply(const Scope& scope, ir::Op op, std::span<const Operand, 2> operands, ir::Span span) {
  if (!are_quantities(scope, operands)) return Poison{};
  const Dimension& left = quantity_in(operands[0]).dimension;
  const Quantity& right = quantity_in(operands[1]);
  if (mix_currencies(left, right.dimension)) {
    check_dimension(scope, right.dimension, left, operands[1].span);
    return Poison{};
  }
  if (op == ir::Op::Divide && right.is_constant() && right.value == 0) {
    return scope.report(codes::undefined_arithmetic, operands[1].span, "this divides by zero",
                        "change the divisor");
  }
  const std::optional<Dimension> dimension =
      raised_to(scope, product(left, right.dimension, op == ir::Op::Divide ? -1 : 1), 1, span);
  return dimension ? compute(scope, op, operands, *dimension, span) : Poison{};
}

/// In `10^6 h` the unit binds to the 6. Reports that, with what was meant.
bool refuse_unit_in_exponent(const Scope& scope, const syntax::Power& power, ir::Span span) {
  const auto* negate = power.exponent->as<syntax::Negate>();
  const auto* number =
      (negate != nullptr ? *negate->operand : *power.exponent).as<syntax::Number>();
  if (number == nullptr || !number->unit || !find_unit(number->unit->text)) return false;
  const std::string exponent = show(negate != nullptr ? -number->value : number->value);
  const std::string_view base = scope.text(power.base->span);
  const std::string& unit = number->unit->text;
  scope.report(codes::wrong_dimension, span,
               fmt::format("the unit `{}` belongs to the exponent here", unit),
               base == "10" && whole_number(number->value)
                   ? fmt::format("write `1e{} {}`", exponent, unit)
                   : fmt::format("end the power first, as in `(2^{} * 1 {})`", exponent, unit));
  return true;
}

}  // namespace

Value finite_or_poison(const Scope& scope, const Quantity& quantity, ir::Span span) {
  if (std::isfinite(quantity.value)) return quantity;
  return scope.report(codes::undefined_arithmetic, span,
                      std::isnan(quantity.value) ? "this has no value" : "this is infinite",
                      "check the numbers that go into it");
}

bool can_combine(const Scope& scope, std::span<const Operand> operands, ir::Span span) {
  const ir::Axis* axis = nullptr;
  for (const Operand& operand : operands) {
    const Quantity& quantity = quantity_in(operand);
    if (quantity.stage == Stage::State) {
      scope.report(codes::not_constant, operand.span, "this changes in the course of a run",
                   "ask about it with a measure, such as `unavailability(f.phase >= 2, at: TIME)`");
      return false;
    }
    if (quantity.is_table) {
      scope.report(codes::table_arithmetic, operand.span, "a table is not a number",
                   "give it a measure of its own; `failures(...)` is the total of `causes(...)`");
      return false;
    }
    if (quantity.axis == nullptr) continue;
    if (axis != nullptr &&
        (axis->dimension != quantity.axis->dimension ||
         !std::ranges::equal(axis->points, quantity.axis->points, nearly_equal))) {
      scope.report(codes::mismatched_curves, span, "these curves have different points",
                   "give both the same list or range");
      return false;
    }
    axis = quantity.axis;
  }
  return true;
}

std::optional<Dimension> common_dimension(const Scope& scope, std::span<const Operand> operands) {
  if (!are_quantities(scope, operands)) return std::nullopt;
  // A unit is more likely left out than added.
  Dimension common;
  for (const Operand& operand : operands) {
    const Dimension& next = quantity_in(operand).dimension;
    if (common.is_plain() || (common.matches(next) && common.currency.empty())) common = next;
  }
  for (const Operand& operand : operands) {
    if (!check_dimension(scope, quantity_in(operand).dimension, common, operand.span)) {
      return std::nullopt;
    }
  }
  return common;
}

Value combine_alike(const Scope& scope, ir::Op op, std::span<const Operand> operands,
                    ir::Span span) {
  const std::optional<Dimension> dimension = common_dimension(scope, operands);
  return dimension ? compute(scope, op, operands, *dimension, span) : Poison{};
}

Value select_quantity(const Scope& scope, ir::ExprId choice, std::span<const Operand> options,
                      ir::Span span) {
  const std::optional<Dimension> dimension = common_dimension(scope, options);
  if (!dimension) return Poison{};
  std::vector<Operand> operands{{state_quantity(scope.exprs(), choice), span}};
  operands.insert(operands.end(), options.begin(), options.end());
  return compute(scope, ir::Op::Select, operands, *dimension, span);
}

Value evaluate_chain(const Scope& scope, const syntax::Arithmetic& chain) {
  Operand total = evaluate_factor(scope, chain.operands.front());
  for (std::size_t i = 0; i < chain.operators.size(); ++i) {
    const std::array operands{std::move(total), evaluate_factor(scope, chain.operands[i + 1])};
    const ir::Span span = join(operands[0].span, operands[1].span);
    Value value;
    switch (chain.operators[i]) {
      case syntax::Operator::Add: value = combine_alike(scope, ir::Op::Add, operands, span); break;
      case syntax::Operator::Subtract:
        value = combine_alike(scope, ir::Op::Subtract, operands, span);
        break;
      case syntax::Operator::Multiply:
        value = multiply(scope, ir::Op::Multiply, operands, span);
        break;
      case syntax::Operator::Divide: value = multiply(scope, ir::Op::Divide, operands, span); break;
    }
    total = {std::move(value), span};
  }
  return total.value;
}

Value evaluate_negate(const Scope& scope, const syntax::Negate& negate, ir::Span span) {
  const std::array operands{Operand{constant_quantity(-1), span}, evaluate(scope, *negate.operand)};
  return multiply(scope, ir::Op::Multiply, operands, span);
}

Value evaluate_power(const Scope& scope, const syntax::Power& power, ir::Span span) {
  if (refuse_unit_in_exponent(scope, power, span)) return Poison{};
  const std::array operands{evaluate_factor(scope, *power.base), evaluate(scope, *power.exponent)};
  const std::optional<Quantity> base = expect_quantity(scope, operands[0]);
  const std::optional<Quantity> exponent = expect_quantity(scope, operands[1], dimensions::plain);
  if (!base || !exponent) return Poison{};
  std::optional<Dimension> dimension = base->dimension;
  if (!dimension->is_plain()) {
    const auto fixed = constant_of(scope, *exponent, operands[1].span, "the power of a unit");
    dimension = fixed ? raised_to(scope, *dimension, *fixed, span) : std::nullopt;
  }
  return dimension ? compute(scope, ir::Op::Power, operands, *dimension, span) : Poison{};
}

Value apply_function(const Scope& scope, ir::Op op, const Operand& operand, ir::Span span) {
  const bool keeps_unit = op == ir::Op::Abs || op == ir::Op::Sqrt;
  const std::optional<Quantity> quantity = keeps_unit
                                               ? expect_quantity(scope, operand)
                                               : expect_quantity(scope, operand, dimensions::plain);
  if (!quantity) return Poison{};
  const auto dimension = raised_to(scope, quantity->dimension, op == ir::Op::Sqrt ? 0.5 : 1, span);
  return dimension ? compute(scope, op, {&operand, 1}, *dimension, span) : Poison{};
}

}  // namespace ftm::frontend
