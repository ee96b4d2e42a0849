#include "backends/bayes/solver.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "backends/bayes/answers.h"
#include "backends/common/evidence.h"

namespace ftm::bayes {
namespace {

/// Whether one propagation answers both, as it does all the rows of a `posterior`.
bool go_together(const ir::Question& a, const ir::Question& b) {
  const auto is_snapshot = [](const ir::Question& question) {
    return question.kind == ir::Question::Kind::Unavailability && question.times.size() == 1 &&
           question.times[0] < ir::forever;
  };
  const auto same = [](const ir::Observation& x, const ir::Observation& y) {
    return x.event == y.event && x.time == y.time;
  };
  return is_snapshot(a) && is_snapshot(b) && a.times == b.times &&
         std::ranges::equal(a.evidence, b.evidence, same);
}

class NetworkSolver final : public Solver {
 public:
  NetworkSolver(ir::Model model, backends::SolverOptions options, const Budget& budget)
      : model_(std::move(model)), options_(std::move(options)), budget_(budget) {}

  backends::Outcome solve(ir::QuestionId id) override {
    try {
      if (!known_.contains(id)) find(id);
      return known_.at(id).first;
    } catch (Refused& refused) {
      const ir::Span span = refused.span.known() ? refused.span : model_.questions[id].span;
      return backends::Refusal{span, std::move(refused.reason)};
    }
  }

  Statistics statistics(ir::QuestionId id) const override { return known_.at(id).second; }

 private:
  Answers answers() const { return {*recipes_, *survey_, options_, budget_}; }

  void find(ir::QuestionId id) {
    if (!recipes_) prepare();
    const ir::Question& question = recipes_->model().questions.at(id);
    try {
      if (!tried_together_.contains(id)) find_together(question);
      if (known_.contains(id)) return;
      Answers alone = answers();
      backends::Solution solution = alone.answer(question);
      known_[id] = {std::move(solution), alone.statistics()};
    } catch (const Impossible&) {
      throw backends::impossible_evidence(
          question.evidence,
          [&](std::span<const ir::Observation> some) { return is_possible(some); });
    }
  }

  void prepare() {
    if (obstacle_) throw Refused(*obstacle_);
    try {
      recipes_.emplace(model_);
      survey_.emplace(recipes_->model());
    } catch (const Refused& refused) {
      obstacle_ = refused;
      throw;
    }
  }

  void find_together(const ir::Question& question) {
    const std::vector<ir::Question>& all = recipes_->model().questions;
    std::vector<const ir::Question*> group;
    for (ir::QuestionId id = 0; id < all.size(); ++id) {
      if (!go_together(question, all[id])) continue;
      group.push_back(&all[id]);
      tried_together_.insert(id);
    }
    if (group.size() < 2) return;
    try {
      Answers together = answers();
      std::vector<backends::Solution> solutions = together.answer_together(group);
      for (std::size_t i = 0; i < group.size(); ++i) {
        const auto id = static_cast<ir::QuestionId>(group[i] - all.data());
        known_[id] = {std::move(solutions[i]), together.statistics()};
      }
    } catch (const Refused&) {
      // Each is then tried by itself, so that only those at fault are refused.
      return;
    }
  }

  bool is_possible(std::span<const ir::Observation> evidence) const {
    try {
      answers().answer({.kind = ir::Question::Kind::Unavailability,
                        .times = {0},
                        .evidence = {evidence.begin(), evidence.end()}});
      return true;
    } catch (const Impossible&) {
      return false;
    } catch (const Refused&) {
      return true;
    }
  }

  ir::Model model_;
  backends::SolverOptions options_;
  Budget budget_;
  std::optional<Recipes> recipes_;
  std::optional<Survey> survey_;
  std::optional<Refused> obstacle_;
  std::set<ir::QuestionId> tried_together_;
  std::map<ir::QuestionId, std::pair<backends::Solution, Statistics>> known_;
};

}  // namespace

std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options,
                                    const Budget& budget) {
  return std::make_unique<NetworkSolver>(std::move(model), options, budget);
}

}  // namespace ftm::bayes
