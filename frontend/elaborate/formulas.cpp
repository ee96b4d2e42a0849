#include "frontend/elaborate/formulas.h"

#include <array>
#include <cctype>
#include <cmath>

#include "frontend/elaborate/arithmetic.h"
#include "frontend/elaborate/evaluate.h"
#include "frontend/elaborate/expect.h"
#include "frontend/source/codes/decisions.h"
#include "frontend/source/codes/studies.h"

namespace ftm::frontend {
namespace {

ir::Formula formula_of(Context& context, const Quantity& quantity) {
  ir::Formula formula{node_of(quantity, context.scenario.formulas), to_ir(quantity.dimension)};
  if (quantity.axis != nullptr) formula.axis = *quantity.axis;
  return formula;
}

std::string on_one_line(std::string_view text) {
  std::string line;
  for (const char letter : text) {
    const bool is_space = std::isspace(static_cast<unsigned char>(letter)) != 0;
    if (!is_space || !line.ends_with(' ')) line += is_space ? ' ' : letter;
  }
  return line;
}

void add_measure(const Scope& scope, const MeasureLine& line, CellId cell) {
  const Operand value{scope.context.cells.read(cell), line.value->span};
  const std::optional<Quantity> quantity = expect_quantity(scope, value);
  if (!quantity || (!quantity->is_table && !can_combine(scope, {&value, 1}, value.span))) return;
  scope.context.scenario.measures.push_back(
      {std::string(line.name), value.span, formula_of(scope.context, *quantity)});
}

std::optional<ir::Requirement::Relation> relation_of(syntax::Relation relation) {
  switch (relation) {
    case syntax::Relation::Less: return ir::Requirement::Relation::Less;
    case syntax::Relation::LessEqual: return ir::Requirement::Relation::LessEqual;
    case syntax::Relation::Greater: return ir::Requirement::Relation::Greater;
    case syntax::Relation::GreaterEqual: return ir::Requirement::Relation::GreaterEqual;
    default: return std::nullopt;
  }
}

/// Where one side is in time and the other in distance, puts the measure in the terms of its bound.
void convert_by_usage(const Scope& scope, std::array<Operand, 2>& sides) {
  const auto* left = sides[0].value.as<Quantity>();
  const auto* right = sides[1].value.as<Quantity>();
  if (left == nullptr || right == nullptr) return;
  const auto is_along = [](const Dimension& timed, const Dimension& other) {
    return timed.time != 0 && timed.distance == 0 && other.matches(along_the_track(timed));
  };
  const bool left_is_timed = is_along(left->dimension, right->dimension);
  if (!left_is_timed && !is_along(right->dimension, left->dimension)) return;
  const std::optional<double> speed = expect_speed(scope, sides[left_is_timed ? 1 : 0].span);
  const bool converts_left = left->stage == Quantity::Stage::Answer;
  Quantity measure = converts_left ? *left : *right;
  const int power = (converts_left ? right : left)->dimension.distance - measure.dimension.distance;
  const double factor = std::pow(speed.value_or(1), power);
  measure.dimension = product(measure.dimension, dimensions::speed, power);
  measure.value *= factor;
  if (measure.stage == Quantity::Stage::Answer) {
    ir::ExprPool& formulas = scope.context.scenario.formulas;
    measure.expr = formulas.apply(ir::Op::Multiply, {measure.expr, formulas.constant(factor)});
  }
  sides[converts_left ? 0 : 1].value = speed ? Value(measure) : Poison{};
}

void add_requirement(const Scope& scope, const syntax::Expr& expr) {
  if (expr.as<syntax::Invalid>() != nullptr) return;
  const auto* comparison = expr.as<syntax::Comparison>();
  const auto relation = comparison != nullptr ? relation_of(comparison->relation) : std::nullopt;
  if (!relation) {
    scope.report(codes::bad_requirement, expr.span,
                 "a requirement is one comparison by `<`, `<=`, `>` or `>=`",
                 expr.as<syntax::Logic>() != nullptr
                     ? "give each comparison a `require` line of its own"
                     : "state a bound, as in `require unreliability(at: 1 year) < 10%`");
    return;
  }
  std::array sides{evaluate(scope, *comparison->left), evaluate(scope, *comparison->right)};
  convert_by_usage(scope, sides);
  if (!common_dimension(scope, sides) || !can_combine(scope, sides, expr.span)) return;
  Context& context = scope.context;
  context.scenario.requirements.push_back({on_one_line(scope.text(expr.span)), expr.span,
                                           formula_of(context, *sides[0].value.as<Quantity>()),
                                           *relation,
                                           formula_of(context, *sides[1].value.as<Quantity>())});
}

void add_objective(const Scope& scope, const syntax::Objective& objective) {
  const Operand value = evaluate(scope, objective.value);
  const std::optional<Quantity> quantity = expect_quantity(scope, value);
  if (!quantity || !can_combine(scope, {&value, 1}, value.span)) return;
  if (quantity->axis != nullptr) {
    scope.report(codes::bad_objective, value.span, "an objective is one number, not a curve",
                 "ask for one time");
    return;
  }
  scope.context.scenario.objective = {on_one_line(scope.text(value.span)), value.span,
                                      formula_of(scope.context, *quantity), objective.maximize};
}

}  // namespace

Scope formula_scope(Context& context, const Instance& root) {
  return {.context = context, .module = context.job.module, .instance = &root, .in_formula = true};
}

CellId define_measures(Context& context, const Instance& root) {
  const Job& job = context.job;
  const Scope scope = formula_scope(context, root);
  const CellId first = context.cells.reserve(job.measures.size());
  for (std::size_t i = 0; i < job.measures.size(); ++i) {
    const MeasureLine& line = job.measures[i];
    if (line.name_span.known()) context.measures.try_emplace(line.name, first + i);
    if (line.value == nullptr) continue;
    context.cells.define(first + i, {line.name, line.name_span},
                         [scope, &line] { return evaluate(scope, *line.value).value; });
  }
  return first;
}

void add_formulas(Context& context, const Instance& root) {
  const Job& job = context.job;
  const Scope scope = formula_scope(context, root);
  const CellId first = define_measures(context, root);
  for (std::size_t i = 0; i < job.measures.size(); ++i) {
    if (job.measures[i].value != nullptr) add_measure(scope, job.measures[i], first + i);
  }
  for (const syntax::Expr* requirement : job.requirements) add_requirement(scope, *requirement);
  if (job.objective != nullptr) add_objective(scope, *job.objective);
}

}  // namespace ftm::frontend
