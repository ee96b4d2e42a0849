#include "backends/markov/solver.h"

#include <algorithm>
#include <array>
#include <map>
#include <tuple>

#include "backends/markov/measures.h"

namespace ftm::markov {
namespace {

using Kind = ir::Question::Kind;

constexpr ir::PassInfo dont_care{"dont-care",
                                 "merge states that differ only in what cannot matter any more"};
constexpr ir::PassInfo symmetry{"symmetry",
                                "merge states that differ only in which like part is which"};
constexpr ir::PassInfo lumping{"lump", "merge the states of a finished chain that behave alike"};

/// The kind of question whose network serves this kind too.
Kind watched_as(Kind kind) {
  if (kind == Kind::Mttf || kind == Kind::TimeTo) return Kind::Unreliability;
  return kind == Kind::MeanUnavailability ? Kind::Unavailability : kind;
}

class MarkovSolver final : public Solver {
 public:
  MarkovSolver(ir::Model model, const backends::SolverOptions& options, const Budget& budget)
      : model_(std::move(model)), options_(options), meter_(options, budget) {}

  backends::Outcome solve(ir::QuestionId id) override {
    return guarded(id, model_.questions.at(id).times, false);
  }

  backends::Outcome solve_at(ir::QuestionId id, std::span<const double> times) override {
    return guarded(id, times, true);
  }

  Statistics statistics() const override { return statistics_; }

 private:
  using Subject = std::tuple<Kind, ir::ExprId, std::vector<ir::LabelId>, std::vector<ir::TaskId>>;

  struct Kept {
    std::unique_ptr<Analysis> analysis;
    std::size_t peak_bytes = 0;
  };

  backends::Outcome guarded(ir::QuestionId id, std::span<const double> times, bool is_search) {
    const ir::Question& question = model_.questions.at(id);
    if (question.kind == Kind::CutSets || question.kind == Kind::Importance) {
      return backends::Refusal{question.span,
                               "a Markov chain does not keep the tree's structure, "
                               "which cut sets and importance need"};
    }
    meter_.begin();
    Kept* kept = nullptr;
    try {
      kept = &kept_for(id);
      backends::Solution solution = answer(*kept->analysis, question, times, is_search);
      kept->peak_bytes = std::max(kept->peak_bytes, meter_.peak_bytes());
      statistics_ = kept->analysis->statistics();
      statistics_.bytes = kept->peak_bytes;
      return solution;
    } catch (const Refused& refused) {
      if (kept != nullptr) kept->analysis->reset();
      return backends::Refusal{refused.span.known() ? refused.span : question.span, refused.what()};
    } catch (...) {
      analyses_.clear();
      throw;
    }
  }

  static backends::Solution answer(Analysis& analysis, const ir::Question& question,
                                   std::span<const double> times, bool is_search) {
    switch (question.kind) {
      case Kind::Mttf: return solution_of(std::array{analysis.limit(Limit::Total, not_holding)});
      case Kind::TimeTo: return solution_of(std::array{time_to(analysis, question.level)});
      case Kind::Unreliability:
      case Kind::Unavailability:
      case Kind::MeanUnavailability: return probability(analysis, question, times, is_search);
      default: return total(analysis, question, times, is_search);
    }
  }

  Kept& kept_for(ir::QuestionId id) {
    const ir::Question& question = model_.questions[id];
    const Subject subject{watched_as(question.kind), question.event, question.labels,
                          question.tasks};
    meter_.forget_peak();
    if (const auto entry = analyses_.find(subject); entry != analyses_.end()) return entry->second;

    // Other chains are kept only while they leave nearly all the memory to this one.
    if (meter_.bytes_left() < options_.memory_budget - options_.memory_budget / 32)
      analyses_.clear();
    ir::Model model = ir::with_questions(model_, {&id, 1});
    ir::Question& only = model.questions[0];
    only.kind = watched_as(only.kind);
    if (only.times.empty()) only.times = {ir::forever};
    const auto is_on = [this](const ir::PassInfo& reduction) {
      return !options_.pipeline.disabled.contains(reduction.name);
    };
    auto analysis = std::make_unique<Analysis>(
        make_net(ir::compile(std::move(model), ir::Purpose::StateSpace, options_.pipeline)),
        Reductions{is_on(dont_care), is_on(symmetry), is_on(lumping)}, meter_);
    return analyses_[subject] = {std::move(analysis)};
  }

  ir::Model model_;
  backends::SolverOptions options_;
  Meter meter_;
  std::map<Subject, Kept> analyses_;
  Statistics statistics_;
};

}  // namespace

std::vector<ir::PassInfo> reductions() { return {dont_care, symmetry, lumping}; }

std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options,
                                    const Budget& budget) {
  return std::make_unique<MarkovSolver>(std::move(model), options, budget);
}

}  // namespace ftm::markov
