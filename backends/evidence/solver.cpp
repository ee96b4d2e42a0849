#include "backends/evidence/solver.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "backends/evidence/witness.h"

namespace ftm::evidence {
namespace {

using backends::Evidence;
using backends::Refusal;
using backends::Solution;
using Kind = ir::Question::Kind;

/// Each needs a model of its own.
constexpr std::size_t most_early_points = 2000;
/// Engines leave out chances this small, and count them in their errors.
constexpr double as_good_as_none = 1e-250;

class GivenSolver {
 public:
  GivenSolver(const ir::Model& model, const ir::Question& question, const SolverFactory& factory)
      : model_(model),
        question_(question),
        make_solver_(factory),
        last_seen_(backends::times_of(question.evidence).back()) {
    result_.values.resize(question.times.size());
    result_.errors.resize(question.times.size());
  }

  /// Throws Refusal.
  Solution solve() {
    std::vector<std::size_t> early;
    std::vector<std::size_t> late;
    std::vector<std::size_t> in_the_end;
    for (std::size_t point = 0; point < question_.times.size(); ++point) {
      const double time = question_.times[point];
      (time < last_seen_ ? early : time < ir::forever ? late : in_the_end).push_back(point);
    }
    check(early.size(), in_the_end.size());
    for (const std::size_t point : early) solve_points({&point, 1});
    if (!late.empty()) solve_points(late);
    if (!in_the_end.empty()) solve_points(in_the_end);
    return std::move(result_);
  }

 private:
  void check(std::size_t early, std::size_t in_the_end) const {
    const bool is_chance =
        question_.kind == Kind::Unreliability || question_.kind == Kind::Unavailability ||
        (question_.kind == Kind::MeanUnavailability && in_the_end == question_.times.size());
    if (!is_chance) {
      throw Refusal{question_.span, "given evidence, it finds only the chances of events"};
    }
    if (early > most_early_points) {
      throw Refusal{question_.span, fmt::format("more than {} points lie before an observation",
                                                most_early_points)};
    }
    const auto offline = std::ranges::find_if(model_.tasks, &ir::Task::offline);
    if (early > 0 && question_.kind == Kind::Unavailability && offline != model_.tasks.end()) {
      throw Refusal{offline->span, "it cannot look back from an observation to offline time"};
    }
  }

  static ir::ExprId witness_all(ir::Model& model, Evidence evidence) {
    std::vector<ir::ExprId> confirmations;
    for (const ir::Observation& seen : evidence) confirmations.push_back(witness_at(model, seen));
    return model.exprs.all(std::move(confirmations));
  }

  static Solution solution_by(backends::Solver& solver, ir::QuestionId id) {
    backends::Outcome outcome = solver.solve(id);
    if (auto* refusal = std::get_if<Refusal>(&outcome)) throw Refusal(std::move(*refusal));
    return std::get<Solution>(std::move(outcome));
  }

  /// The points are one before the last observation, or all finite, or all `forever`.
  void solve_points(std::span<const std::size_t> points) {
    ir::Model model = model_;
    const double first = question_.times[points.front()];
    ir::ExprId event = question_.event;
    if (question_.kind == Kind::Unreliability) event = witness_ever(model, event, question_.span);
    if (first < last_seen_) event = witness_at(model, {question_.span, event, first});
    const ir::ExprId confirmed = witness_all(model, question_.evidence);

    ir::Question joint{first < ir::forever ? Kind::Unavailability : Kind::MeanUnavailability,
                       question_.span};
    for (const std::size_t point : points) {
      joint.times.push_back(std::max(question_.times[point], last_seen_));
    }
    model.questions = {joint, joint};
    model.questions[0].event = model.exprs.all({confirmed, event});
    model.questions[1].event = model.exprs.all({confirmed, model.exprs.negation(event)});
    const auto solver = make_solver_(std::move(model));
    const Solution wanted = solution_by(*solver, question_.complement ? 1 : 0);
    const Solution rest = solution_by(*solver, question_.complement ? 0 : 1);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double sum = wanted.values[i] + rest.values[i];
      const double error = wanted.errors[i] + rest.errors[i];
      if (sum <= error) reject(sum + error);
      const double share = wanted.values[i] / sum;
      result_.values[points[i]] = share;
      result_.errors[points[i]] =
          (wanted.errors[i] * (rest.values[i] / sum) + rest.errors[i] * share) / (sum - error) +
          2 * std::numeric_limits<double>::epsilon() * share;
      result_.likelihood = sum;
      result_.likelihood_error = error;
    }
    result_.notes = wanted.notes;
  }

  [[noreturn]] void reject(double most_likelihood) const {
    if (most_likelihood > as_good_as_none) {
      throw Refusal{question_.evidence.front().span,
                    "the chance of this evidence is lost in its own error"};
    }
    throw backends::impossible_evidence(question_.evidence, [this](Evidence part) {
      ir::Model model = model_;
      const ir::ExprId confirmed = witness_all(model, part);
      model.questions = {{Kind::Unavailability, question_.span, confirmed, {last_seen_}}};
      const backends::Outcome outcome = make_solver_(std::move(model))->solve(0);
      const auto* chance = std::get_if<Solution>(&outcome);
      return chance == nullptr || chance->values[0] + chance->errors[0] > as_good_as_none;
    });
  }

  const ir::Model& model_;
  const ir::Question& question_;
  const SolverFactory& make_solver_;
  double last_seen_;
  Solution result_;
};

}  // namespace

backends::Outcome solve_given(const ir::Model& model, ir::QuestionId question,
                              const SolverFactory& make_solver) {
  try {
    return GivenSolver(model, model.questions.at(question), make_solver).solve();
  } catch (Refusal& refusal) {
    return std::move(refusal);
  }
}

}  // namespace ftm::evidence
