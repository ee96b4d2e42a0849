#include "backends/common/formula.h"

#include <cmath>
#include <initializer_list>
#include <limits>

namespace ftm::backends {
namespace {

using ir::Op;

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Bounds {
  double low = -infinity;
  double high = infinity;
};

/// Any NaN among the corners means that nothing is known.
Bounds hull(std::initializer_list<double> corners) {
  if (std::ranges::any_of(corners, [](double corner) { return std::isnan(corner); })) return {};
  return {std::min(corners), std::max(corners)};
}

Bounds product(Bounds a, Bounds b) {
  // An infinite bound is a limit that is not reached, so 0 times it is 0.
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  return hull(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
}

Bounds quotient(Bounds a, Bounds b) {
  if (b.low < 0 && b.high > 0) return {};
  if (b.low < 0) return quotient({-a.high, -a.low}, {-b.high, -b.low});
  // Dividing, rather than multiplying by the reciprocal, keeps exact operands exact.
  const double least = std::abs(b.low);
  const double most = std::abs(b.high);
  return {a.low / (a.low >= 0 ? most : least), a.high / (a.high > 0 ? least : most)};
}

Bounds magnitude(Bounds a) {
  const Bounds ends = hull({std::abs(a.low), std::abs(a.high)});
  return {a.low < 0 && a.high > 0 ? 0 : ends.low, ends.high};
}

Bounds power(Bounds base, Bounds exponent) {
  if (base.low < 0 && exponent.low == exponent.high && exponent.low == std::round(exponent.low)) {
    if (exponent.low < 0) return quotient({1, 1}, power(base, {-exponent.low, -exponent.low}));
    if (std::fmod(exponent.low, 2) == 0) base = magnitude(base);
  } else {
    base.low = std::max(base.low, 0.0);
  }
  return hull({std::pow(base.low, exponent.low), std::pow(base.low, exponent.high),
               std::pow(base.high, exponent.low), std::pow(base.high, exponent.high)});
}

Bounds truth(bool surely, bool possibly) { return {surely ? 1.0 : 0.0, possibly ? 1.0 : 0.0}; }

Bounds selection(std::span<const Bounded> operands) {
  Bounds bounds{infinity, -infinity};
  for (std::size_t i = 1; i < operands.size(); ++i) {
    const auto choice = static_cast<double>(i);
    if (choice < operands[0].low || choice > operands[0].high) continue;
    bounds = {std::min(bounds.low, operands[i].low), std::max(bounds.high, operands[i].high)};
  }
  return bounds;
}

double evaluate_on(const ir::Node& node, std::span<const Bounded> operands, double Bounded::* end) {
  std::vector<double> ends;
  ends.reserve(operands.size());
  for (const Bounded& operand : operands) ends.push_back(operand.*end);
  return ir::evaluate(node, ends);
}

Bounds bounds_of(const ir::Node& node, std::span<const Bounded> operands) {
  const Bounds a{operands.front().low, operands.front().high};
  const Bounds b{operands.back().low, operands.back().high};
  switch (node.op) {
    case Op::Subtract: return {a.low - b.high, a.high - b.low};
    case Op::Multiply: return product(a, b);
    case Op::Divide: return quotient(a, b);
    case Op::Power: return power(a, b);
    case Op::Abs: return magnitude(a);
    case Op::Ln: return {std::log(std::max(a.low, 0.0)), std::log(a.high)};
    case Op::Sqrt: return {std::sqrt(std::max(a.low, 0.0)), std::sqrt(a.high)};
    case Op::Not: return {1 - a.high, 1 - a.low};
    case Op::Less: return truth(a.high < b.low, a.low < b.high);
    case Op::LessEqual: return truth(a.high <= b.low, a.low <= b.high);
    case Op::Equal:
      return truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
    case Op::Select: return selection(operands);
    case Op::Xor:
      if (std::ranges::any_of(operands, [](const Bounded& x) { return x.low != x.high; })) {
        return {0, 1};
      }
      [[fallthrough]];
    default:  // The others never fall as an operand rises.
      return {evaluate_on(node, operands, &Bounded::low),
              evaluate_on(node, operands, &Bounded::high)};
  }
}

}  // namespace

Bounded point_of(const Solution& solution, std::size_t point) {
  if (solution.values.size() == 1) point = 0;
  const double value = solution.values.at(point);
  const double error = solution.errors.at(point);
  if (std::isinf(value)) return Bounded::exactly(value);
  return {value, value - error, value + error};
}

Bounded evaluate_bounded(const ir::Node& node, std::span<const Bounded> operands) {
  const double value = evaluate_on(node, operands, &Bounded::value);
  if (operands.empty()) return Bounded::exactly(value);
  const Bounds bounds = bounds_of(node, operands);
  Bounded result{value, std::isnan(bounds.low) ? -infinity : bounds.low,
                 std::isnan(bounds.high) ? infinity : bounds.high};
  if (std::isnan(value) && result.low == result.high) return {value, -infinity, infinity};
  result.low = std::fmin(result.low, value);
  result.high = std::fmax(result.high, value);
  return result;
}

std::vector<ir::QuestionId> questions_of(const ir::ExprPool& formulas, const ir::Formula& formula) {
  std::vector<ir::QuestionId> questions;
  for (const ir::ExprId id : formulas.cone(formula.expr)) {
    if (formulas[id].op == Op::Answer) questions.push_back(formulas[id].index);
  }
  std::ranges::sort(questions);
  return questions;
}

std::vector<Bounded> evaluate_formula(
    const ir::ExprPool& formulas, const ir::Formula& formula,
    const std::function<const Solution&(ir::QuestionId)>& solution_of) {
  return evaluate_formula(formulas, formula, [&](ir::AnswerId answer, std::size_t point) {
    return point_of(solution_of(answer), point);
  });
}

std::vector<Bounded> evaluate_formula(
    const ir::ExprPool& formulas, const ir::Formula& formula,
    const std::function<Bounded(ir::AnswerId, std::size_t point)>& answer_at) {
  const std::vector<ir::ExprId> cone = formulas.cone(formula.expr);
  std::vector<Bounded> results(formula.axis ? formula.axis->points.size() : 1);
  std::vector<Bounded> values(ir::index_of(formula.expr) + 1);
  std::vector<Bounded> operands;
  for (std::size_t point = 0; point < results.size(); ++point) {
    for (const ir::ExprId id : cone) {
      const ir::Node& node = formulas[id];
      operands.clear();
      for (const ir::ExprId operand : node.operands) {
        operands.push_back(values[ir::index_of(operand)]);
      }
      values[ir::index_of(id)] =
          node.op == Op::Answer ? answer_at(node.index, point) : evaluate_bounded(node, operands);
    }
    results[point] = values.back();
  }
  return results;
}

Verdict decide(std::span<const Bounded> left, ir::Requirement::Relation relation,
               std::span<const Bounded> right) {
  using enum ir::Requirement::Relation;
  if (relation == Greater || relation == GreaterEqual) std::swap(left, right);
  const bool strict = relation == Less || relation == Greater;
  const auto compares = [strict](double a, double b) { return strict ? a < b : a <= b; };
  Verdict verdict = Verdict::Holds;
  for (std::size_t point = 0; point < std::max(left.size(), right.size()); ++point) {
    const Bounded& lesser = left[left.size() == 1 ? 0 : point];
    const Bounded& greater = right[right.size() == 1 ? 0 : point];
    if (!compares(lesser.low, greater.high)) return Verdict::Fails;
    if (!compares(lesser.high, greater.low)) verdict = Verdict::Undecided;
  }
  return verdict;
}

}  // namespace ftm::backends
