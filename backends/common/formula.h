#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "backends/common/solver.h"
#include "ir/expr.h"
#include "ir/scenario.h"

// Arithmetic on answers, with their uncertainty carried along.
namespace ftm::backends {

/// A value, and bounds on the truth. The bounds may be infinite. The value is NaN when it is
/// undefined, as 0 / 0 is; the bounds never are.
struct Bounded {
  double value = 0;
  double low = 0;
  double high = 0;

  static Bounded exactly(double value) { return {value, value, value}; }
  /// The distance to the farther bound.
  double error() const { return low == high ? 0 : std::max(high - value, value - low); }
};

/// One point of a solution; a solution with a single point gives it for any `point`.
Bounded point_of(const Solution& solution, std::size_t point);

/// The value of a pure node, and bounds on it for all operands within their bounds.
Bounded evaluate_bounded(const ir::Node& node, std::span<const Bounded> operands);

/// The questions that a formula reads, in increasing order.
std::vector<ir::QuestionId> questions_of(const ir::ExprPool& formulas, const ir::Formula& formula);

/// The formula at each point of its axis, or at its one point, by interval arithmetic.
std::vector<Bounded> evaluate_formula(
    const ir::ExprPool& formulas, const ir::Formula& formula,
    const std::function<const Solution&(ir::QuestionId)>& solution_of);

/// The same, from each answer's bounds at a point.
std::vector<Bounded> evaluate_formula(
    const ir::ExprPool& formulas, const ir::Formula& formula,
    const std::function<Bounded(ir::AnswerId, std::size_t point)>& answer_at);

enum class Verdict { Holds, Fails, Undecided };

/// Holds if the bounds prove the relation at every point, and fails if they refute it at one.
/// A side with a single point stands for a flat curve.
Verdict decide(std::span<const Bounded> left, ir::Requirement::Relation relation,
               std::span<const Bounded> right);

}  // namespace ftm::backends
