#include "backends/exact/solver.h"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "backends/exact/curves/measures.h"
#include "backends/exact/given/conditional.h"
#include "backends/exact/reading/tree.h"
#include "backends/exact/refused.h"
#include "backends/exact/tables/cut_sets.h"
#include "backends/exact/tables/importance.h"

namespace ftm::exact {
namespace {

using Kind = ir::Question::Kind;

/// The mean over all time. Independent curves multiply only at one time, so those that go on
/// changing are averaged together, over their common period.
Bounded long_run_mean(const Tree& tree, bool complement, const Limits& limits) {
  std::map<CurvePtr, LongRun> known;
  std::vector<CurvePtr> curves;
  std::vector<ir::Periodic> cycles;
  std::size_t changing = 0;
  const Variable* averaged = nullptr;
  for (const Variable& variable : tree.variables) {
    const auto [entry, is_new] = known.try_emplace(variable.curve);
    if (is_new) entry->second = variable.curve->long_run();
    const LongRun& end = entry->second;
    curves.push_back(end.curve);
    if (is_new) cycles.insert(cycles.end(), end.cycles.begin(), end.cycles.end());
    if (end.is_mean) averaged = &variable;
    changing += end.is_mean || !end.cycles.empty() ? 1 : 0;
  }
  if (averaged != nullptr && changing > 1) {
    throw Refused(averaged->span,
                  "several modules have periodic tasks, so they rise and fall "
                  "together, and their long runs do not combine");
  }
  const TreeCurve curve(tree.diagram, curves, limits);
  if (cycles.empty()) return curve.sample(std::array{0.0}, complement, 1)[0];
  const double from = std::ranges::max(cycles, {}, &ir::Periodic::first).first;
  return means_of(curve, from, std::array{from + common_period(cycles)}, complement)[0];
}

backends::Solution solution_of(const std::vector<Bounded>& points) {
  backends::Solution solution;
  for (const Bounded& point : points) {
    solution.values.push_back(point.value);
    solution.errors.push_back(point.error);
  }
  return solution;
}

class ExactSolver final : public Solver {
 public:
  ExactSolver(ir::Model model, const backends::SolverOptions& options, Delegate delegate)
      : model_(std::move(model)),
        threads_(options.threads),
        trees_(model_, options, std::move(delegate)),
        delegated_(model_.questions.size()) {}

  backends::Outcome solve(ir::QuestionId id) override {
    const ir::Question& question = model_.questions.at(id);
    used_.clear();
    is_bounded_ = false;
    delegated_[id].clear();
    try {
      backends::Solution solution =
          question.evidence.empty() ? answer(question) : answer_given(question);
      if (is_bounded_) {
        solution.notes.emplace_back(
            "the decision diagram is too large; the true value surely lies within the error");
      }
      delegated_[id] = used_;
      return solution;
    } catch (Refused& refused) {
      if (!refused.refusal.span.known()) refused.refusal.span = question.span;
      return std::move(refused.refusal);
    } catch (const TooLarge&) {
      return backends::Refusal{
          question.span,
          fmt::format("the decision diagram does not fit in {} MB", trees_.limits().bytes >> 20)};
    }
  }

  std::vector<DelegatedModule> delegated(ir::QuestionId id) const override {
    return delegated_.at(id);
  }

 private:
  backends::Solution answer(const ir::Question& question) {
    const auto table_tree = [&](Reading reading) -> const Tree& {
      return trees_.of(question.event, reading, ir::Offline::Ignored, Trees::Use::Table);
    };
    switch (question.kind) {
      case Kind::Unreliability:
        return solution_of(points(question, Reading::Passage, question.times));
      case Kind::Unavailability:
      case Kind::MeanUnavailability: return solution_of(unavailability(question));
      case Kind::Mttf: return solution_of({mean_time_of(*tree(question, Reading::Passage).curve)});
      case Kind::TimeTo:
        return solution_of(
            {time_to_level(*tree(question, Reading::Passage).curve, question.level)});
      case Kind::CutSets:
        return cut_sets_of(table_tree(Reading::Structure), question, trees_.limits());
      case Kind::Importance: {
        const bool in_the_end = std::ranges::min(question.times) == ir::forever;
        return importance_of(table_tree(in_the_end ? Reading::LongRun : Reading::State),
                             question.times, trees_.limits());
      }
      default: throw Refused({}, "counts and costs are not chances of an event");
    }
  }

  backends::Solution answer_given(const ir::Question& question) {
    const bool is_mean = question.kind == Kind::MeanUnavailability;
    if (!is_mean && question.kind != Kind::Unreliability && question.kind != Kind::Unavailability &&
        question.kind != Kind::Mttf && question.kind != Kind::TimeTo) {
      throw Refused({}, "counts and costs are not chances of an event");
    }
    if (is_mean && std::ranges::max(question.times) == ir::forever) {
      throw Refused({}, "it does not find the long run given evidence");
    }
    const auto [curve, likelihood] = conditional_of(trees_, model_, question);
    backends::Solution solution = solution_of(
        question.kind == Kind::Mttf     ? std::vector{mean_time_of(*curve)}
        : question.kind == Kind::TimeTo ? std::vector{time_to_level(*curve, question.level)}
        : is_mean                       ? means_of(*curve, 0, question.times, question.complement)
                                        : curve->sample(question.times, question.complement, 1));
    solution.likelihood = likelihood.value;
    solution.likelihood_error = likelihood.error;
    return solution;
  }

  const Tree& tree(const ir::Question& question, Reading reading,
                   std::optional<double> bounded_at = {}) {
    const ir::Offline offline =
        reading == Reading::Passage ? ir::Offline::Ignored : ir::Offline::Counted;
    const Tree& tree = trees_.of(question.event, reading, offline, Trees::Use::Curve, bounded_at);
    if (used_.empty()) used_ = tree.delegated;
    is_bounded_ = is_bounded_ || !tree.diagram.is_exact();
    return tree;
  }

  std::vector<Bounded> points(const ir::Question& question, Reading reading,
                              std::span<const double> times) {
    return tree(question, reading, std::ranges::max(times))
        .curve->sample(times, question.complement, threads_);
  }

  /// The long run is known for more laws than the way there is, so it has a tree of its own.
  std::vector<Bounded> unavailability(const ir::Question& question) {
    const bool is_mean = question.kind == Kind::MeanUnavailability;
    std::vector<double> finite = question.times;
    const bool has_end = std::erase(finite, ir::forever) > 0;
    std::vector<Bounded> early;
    if (!finite.empty()) {
      early = is_mean
                  ? means_of(*tree(question, Reading::State).curve, 0, finite, question.complement)
                  : points(question, Reading::State, finite);
    }
    if (!has_end) return early;
    const Bounded end = is_mean ? long_run_mean(tree(question, Reading::LongRun),
                                                question.complement, trees_.limits())
                                : points(question, Reading::LongRun, std::array{ir::forever})[0];
    std::vector<Bounded> all;
    all.reserve(question.times.size());
    auto next = early.begin();
    for (const double time : question.times) all.push_back(time == ir::forever ? end : *next++);
    return all;
  }

  ir::Model model_;
  unsigned threads_;
  Trees trees_;
  std::vector<std::vector<DelegatedModule>> delegated_;
  /// About the present question.
  std::vector<DelegatedModule> used_;
  bool is_bounded_ = false;
};

}  // namespace

std::vector<ir::PassInfo> reductions() {
  return {{factoring, "merge nested gates, and factor out what alternatives have in common"}};
}

std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options,
                                    Delegate delegate) {
  return std::make_unique<ExactSolver>(std::move(model), options, std::move(delegate));
}

}  // namespace ftm::exact
