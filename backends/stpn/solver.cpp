#include "backends/stpn/solver.h"

#include <utility>

#include <fmt/core.h>

#include "backends/stpn/measures.h"

namespace ftm::stpn {
namespace {

using Kind = ir::Question::Kind;

constexpr Real first_tolerance = 1e-9L;
constexpr Real finest_tolerance = 1e-22L;
/// Relative errors: the aim, one that is not worth much work to lower, and the worst to give out.
constexpr double wanted_error = 1e-8;
constexpr double fair_error = 1e-6;
constexpr double worst_error = 1e-3;
constexpr double much_work = 2e7;

/// The kind of question whose network serves this kind too.
Kind watched_kind(Kind kind) {
  if (kind == Kind::Mttf || kind == Kind::TimeTo) return Kind::Unreliability;
  return kind == Kind::MeanUnavailability ? Kind::Unavailability : kind;
}

/// The largest, where a value counts as no less than `floor`, or a share of the highest.
double relative_error(const backends::Solution& solution, double floor, double share) {
  for (const double value : solution.values) floor = std::max(floor, share * value);
  double worst = 0;
  for (std::size_t i = 0; i < solution.values.size(); ++i) {
    if (solution.errors[i] == 0) continue;
    worst = std::max(worst, solution.errors[i] / std::max(solution.values[i], floor));
  }
  return worst;
}

class ClassSolver final : public Solver {
 public:
  ClassSolver(ir::Model model, const backends::SolverOptions& options, const Budget& budget)
      : model_(std::move(model)), options_(options), meter_(options, budget.work) {
    // Calendars end windows anyway, so there is nothing to save on them.
    options_.pipeline.disabled.insert({"hoist-fees", "skip-idle-ticks"});
  }

  backends::Outcome solve(ir::QuestionId id) override {
    return guarded(id, model_.questions.at(id).times, 0);
  }

  // A search asks at times where the answer is far too small to matter.
  backends::Outcome solve_at(ir::QuestionId id, std::span<const double> times) override {
    return guarded(id, times, 1e-3);
  }

  Statistics statistics() const override { return statistics_; }

 private:
  using Subject = std::tuple<Kind, ir::ExprId, std::vector<ir::LabelId>, std::vector<ir::TaskId>,
                             ir::Question::Split>;

  backends::Outcome guarded(ir::QuestionId id, std::span<const double> times, double floor) {
    const ir::Question& question = model_.questions.at(id);
    statistics_ = {};
    meter_.begin();
    try {
      if (question.kind > Kind::Cost) {
        throw Refused({},
                      "state classes give chances, times, counts and costs, but not this table");
      }
      if (!question.evidence.empty()) throw Refused({}, "state classes take no evidence");
      prepare(id);
      return refine(question, times, floor);
    } catch (const Refused& refused) {
      return backends::Refusal{refused.span.known() ? refused.span : question.span, refused.what()};
    } catch (const TooLong&) {
      return backends::Refusal{question.span, "the terms of a density are too large to add up"};
    } catch (const Exhausted&) {
      return backends::Refusal{question.span, excuse()};
    }
  }

  std::string excuse() const {
    const Ticks reached = timeline_ ? timeline_->record().end() : 0;
    return fmt::format(
        "its budget of {} was spent on {} markings{}; too many timers run at once, or "
        "too much happens in this time",
        meter_.left() < 0 ? "work" : "memory", markings_ ? markings_->size() : 0,
        reached == 0 ? ""
                     : fmt::format(", at {:.3g} h",
                                   static_cast<double>(markings_->timebase().hours(reached))));
  }

  /// Only the latest subject is kept, as each may take all the memory.
  void prepare(ir::QuestionId id) {
    const ir::Question& question = model_.questions[id];
    Subject subject{watched_kind(question.kind), question.event, question.labels, question.tasks,
                    question.split};
    if (markings_ && subject == subject_) return;
    timeline_.reset();
    markings_.reset();
    ir::Model model = ir::with_questions(model_, {&id, 1});
    ir::Question& only = model.questions[0];
    only.kind = watched_kind(only.kind);
    double shortest = ir::forever;
    for (const double time : only.times) shortest = time > 0 ? std::min(shortest, time) : shortest;
    if (only.times.empty()) only.times = {ir::forever};
    markings_ = std::make_unique<Markings>(
        ir::compile(std::move(model), ir::Purpose::StateSpace, options_.pipeline), shortest,
        meter_);
    subject_ = std::move(subject);
  }

  /// Drops ever smaller terms, until the error is small enough or the work too much.
  backends::Solution refine(const ir::Question& question, std::span<const double> times,
                            double floor) {
    if (!timeline_) timeline_ = std::make_unique<Timeline>(*markings_, meter_, first_tolerance);
    double spent = meter_.spent();
    backends::Solution best = answer(question, times);
    bool is_finest = false;
    for (double error = relative_error(best, floor, 1e-4); error > wanted_error && !is_finest;) {
      const double work = meter_.spent() - std::exchange(spent, meter_.spent());
      const double aim = work > much_work ? fair_error : wanted_error;
      const bool will_do = relative_error(best, floor, 1) <= worst_error;
      if (error <= aim || (will_do && meter_.left() < 1.5 * work)) break;
      const Real step = std::clamp(10 * error / aim, 10.0, 1e5);
      const Real tolerance = std::max(timeline_->tolerance() / step, finest_tolerance);
      std::unique_ptr<Timeline> coarse =
          std::exchange(timeline_, std::make_unique<Timeline>(*markings_, meter_, tolerance));
      backends::Solution finer;
      try {
        finer = answer(question, times);
      } catch (const Exhausted&) {
        if (!will_do) throw;
        timeline_ = std::move(coarse);
        break;
      }
      const double gain = std::ranges::max(best.errors) / std::ranges::max(finer.errors);
      is_finest = tolerance == finest_tolerance || gain < 2;
      if (!(gain < 1)) best = std::move(finer);
      error = relative_error(best, floor, 1e-4);
    }
    check_error(question, best, floor);
    return best;
  }

  backends::Solution answer(const ir::Question& question, std::span<const double> times) {
    backends::Solution solution = measure(question, times, *markings_, *timeline_);
    statistics_ = {markings_->size(), timeline_->classes(), timeline_->windows(),
                   timeline_->record().cycle().has_value()};
    return solution;
  }

  /// A chance or a total that is next to nothing may be mostly error.
  void check_error(const ir::Question& question, const backends::Solution& solution,
                   double floor) const {
    if (relative_error(solution, floor, 1) <= worst_error) return;
    const bool is_time = question.kind == Kind::Mttf || question.kind == Kind::TimeTo;
    if (!is_time && std::ranges::max(solution.errors) < 1e-9) return;
    throw Refused(
        {}, fmt::format("its error would be {:.2g}, beside a value of {:.2g}",
                        std::ranges::max(solution.errors), std::ranges::max(solution.values)));
  }

  ir::Model model_;
  backends::SolverOptions options_;
  Meter meter_;
  Subject subject_;
  std::unique_ptr<Markings> markings_;
  std::unique_ptr<Timeline> timeline_;
  Statistics statistics_;
};

}  // namespace

bool is_for_size(const backends::Refusal& refusal) {
  return refusal.reason.starts_with("its budget");
}

std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options,
                                    const Budget& budget) {
  return std::make_unique<ClassSolver>(std::move(model), options, budget);
}

}  // namespace ftm::stpn
