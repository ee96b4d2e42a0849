#include "driver/optimise/optimise.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include <fmt/core.h>

#include "driver/optimise/front.h"
#include "driver/optimise/search.h"
#include "driver/output/decisions.h"
#include "driver/output/numbers.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_rivals = 8;
/// A candidate that was ruled out early gets up to so many runs for its row and its point on the
/// front, as long as all of them together stay within the second number.
constexpr std::uint64_t runs_to_show = 16'000;
constexpr std::uint64_t all_runs_to_show = 1'000'000;

std::uint64_t runs_of(const ScenarioResults& results) {
  std::uint64_t runs = results.objective->runs.value_or(0);
  for (const Result& result : results.measures) runs = std::max(runs, result.runs.value_or(0));
  for (const Judgement& judgement : results.requirements) {
    runs = std::max(runs, judgement.value.runs.value_or(0));
  }
  return runs;
}

/// Turns what a search found into results, on runs that had no part in finding it.
class Confirmation {
 public:
  Confirmation(Candidates& candidates, SearchOutcome found)
      : candidates_(candidates),
        study_(candidates.study()),
        found_(std::move(found)),
        bests_(found_.bests),
        results_(bests_.size()) {}

  void write(StudyResults& results, Optimum optimum) {
    study_.observer.on_start(study_.shape.name + " confirming");
    choose_finalists();
    confirm();
    if (!is_feasible(0) && back_off()) confirm();
    if (const std::size_t best = best_finalist(); best != 0) {
      std::swap(finalists_[0], finalists_[best]);
      confirm();
    }
    evaluate_the_rest();

    judge(optimum);
    if (candidates_.counterweight() && found_.scan.size() > 1) optimum.front = front();
    optimum.candidates = candidates_.tried().size();
    optimum.runs = runs_ + candidates_.runs_spent();
    results.scenarios = std::move(results_);
    results.optimum = std::move(optimum);
  }

 private:
  const Score& score(const Candidate& candidate) const { return candidates_.tried().at(candidate); }
  const ScenarioResults& finalist(std::size_t place) const { return results_[finalists_[place]]; }
  bool is_feasible(std::size_t place) const {
    return verdict_on(finalist(place)) == Verdict::Holds;
  }

  /// The leader, the branches that are still open, and the runner-up.
  void choose_finalists() {
    std::vector<std::size_t> order(bests_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [this](std::size_t a, std::size_t b) {
      return is_preferred(score(bests_[a]), score(bests_[b])) ||
             (a < b && !is_preferred(score(bests_[b]), score(bests_[a])));
    });
    if (found_.leader) bests_[found_.leader->branch] = *found_.leader;
    finalists_ = {found_.leader ? found_.leader->branch : order.front()};
    std::set<std::size_t> open;
    for (const SearchCell& cell : found_.open) open.insert(cell.candidate.branch);
    for (const std::size_t branch : order) {
      if (branch == finalists_[0] || score(bests_[branch]).feasible == Verdict::Fails) continue;
      if (!open.contains(branch) && finalists_.size() > 1) continue;
      if (finalists_.size() <= most_rivals) {
        finalists_.push_back(branch);
      } else {
        ++left_out_;
      }
    }
  }

  std::vector<std::optional<Result>> evaluate(const std::vector<std::size_t>& branches,
                                              const RunOptions& options) {
    std::vector<ir::Scenario> together;
    together.reserve(branches.size());
    for (const std::size_t branch : branches) together.push_back(candidates_.make(bests_[branch]));
    JointResults comparison = study_.report(std::move(together), options, Differences::OfObjective);
    if (comparison.results.front().partial) throw backends::Interrupted();
    for (std::size_t i = 0; i < branches.size(); ++i) {
      runs_ += runs_of(comparison.results[i]);
      results_[branches[i]] = std::move(comparison.results[i]);
    }
    return std::move(comparison.gaps);
  }

  void confirm() {
    RunOptions options = study_.options;
    // What the search could just tell apart, as many runs again would often not.
    options.least_runs = 2 * found_.runs;
    gaps_ = evaluate(finalists_, options);
  }

  /// Takes a point of the leader's branch that keeps clear of the bounds, if there is one.
  bool back_off() {
    Candidate& chosen = bests_[finalists_[0]];
    const Score& risky = score(chosen);
    const auto keeps_clear = [&](const Score& other) {
      for (std::size_t i = 0; i < other.excesses.size(); ++i) {
        const Bounded& excess = risky.excesses[i];
        if (other.excesses[i].high > excess.low - excess.high) return false;
      }
      return other.feasible == Verdict::Holds;
    };
    const Candidate* safe = nullptr;
    for (const auto& [candidate, other] : candidates_.tried()) {
      if (candidate.branch != chosen.branch || candidate == chosen || !keeps_clear(other)) continue;
      if (safe == nullptr || is_preferred(other, score(*safe))) safe = &candidate;
    }
    if (safe == nullptr) return false;
    found_.regret += std::max(score(*safe).value.high - risky.value.low, 0.0);
    chosen = *safe;
    return true;
  }

  /// The first, unless the fresh runs show that another is to be preferred.
  std::size_t best_finalist() const {
    std::size_t best = 0;
    double least = ir::forever;
    for (std::size_t i = 1; i < finalists_.size(); ++i) {
      const Bounded gap = with_sign(gaps_[i]->points.front(), candidates_.sign());
      if (!is_feasible(i) || (is_feasible(0) && gap.high >= 0) || gap.value >= least) continue;
      best = i;
      least = gap.value;
    }
    return best;
  }

  RunOptions options_to_show() const {
    RunOptions options = study_.options;
    options.prefers_solving = !options.runs;
    const std::uint64_t share = all_runs_to_show / found_.scan.size();
    options.runs = options.runs.value_or(
        std::min(std::clamp(share / 1000 * 1000, std::uint64_t{1000}, runs_to_show),
                 options.max_runs.value_or(runs_to_show)));
    return options;
  }

  void evaluate_the_rest() {
    std::vector<std::size_t> batch;
    for (std::size_t branch = 0; branch < bests_.size(); ++branch) {
      if (std::ranges::count(finalists_, branch) == 0) batch.push_back(branch);
      if (!batch.empty() && (batch.size() == most_compared || branch + 1 == bests_.size())) {
        evaluate(std::exchange(batch, {}), options_to_show());
      }
    }
  }

  void judge(Optimum& optimum) const {
    using enum Optimum::Status;
    const Verdict verdict = verdict_on(finalist(0));
    for (std::size_t axis = 0; axis < candidates_.freedoms().size(); ++axis) {
      optimum.places.push_back(place_along(axis));
    }
    if (verdict == Verdict::Fails) return;
    optimum.best = finalists_[0];
    optimum.status = verdict == Verdict::Holds ? Found : Unproven;
    const double sign = candidates_.sign();
    // Without ranges, the fresh runs bound the rivals better than the search did.
    double regret = found_.leader && (!bests_[0].at.empty() || left_out_ > 0) ? found_.regret : 0;
    for (std::size_t i = 1; i < finalists_.size(); ++i) {
      if (verdict_on(finalist(i)) == Verdict::Fails) continue;
      const Bounded gap = with_sign(gaps_[i]->points.front(), sign);
      optimum.rivals.push_back({finalists_[i], *gaps_[i], gap.low > 0});
      regret = std::fmax(regret, -gap.low);
      if (gap.low <= 0 && optimum.status == Found) optimum.status = Tied;
    }
    std::ranges::sort(optimum.rivals, {}, [sign](const Rival& rival) {
      return sign * rival.difference.points.front().value;
    });
    Bounded value = with_sign(finalist(0).objective->points.front(), sign);
    if (std::isfinite(value.value)) value.low -= regret;
    optimum.value = with_sign(value, sign);
    optimum.notes = notes();
  }

  Place place_along(std::size_t axis) const {
    const Candidate& best = bests_[finalists_[0]];
    std::int32_t low = best.at[axis];
    std::int32_t high = low;
    for (const SearchCell& cell : found_.open) {
      if (cell.candidate.branch != best.branch) continue;
      low = std::min(low, cell.candidate.at[axis] - (cell.step + 1) / 2);
      high = std::max(high, cell.candidate.at[axis] + (cell.step + 1) / 2);
    }
    const ir::Parameter& parameter = candidates_.freedoms()[axis].parameter;
    Place place{parameter.name,
                parameter.dimension,
                {candidates_.value_at(axis, best.at[axis]), candidates_.value_at(axis, low),
                 candidates_.value_at(axis, high)}};
    place.range = {candidates_.freedoms()[axis].low, candidates_.freedoms()[axis].high};
    const bool is_nearer_low = best.at[axis] < lattice_size / 2;
    if (high >= lattice_size) place.edge = Place::Edge::High;
    if (low <= 0 && (is_nearer_low || high < lattice_size)) place.edge = Place::Edge::Low;
    return place;
  }

  std::vector<std::string> notes() const {
    std::vector<std::string> notes;
    if (found_.is_at_jump) {
      notes.emplace_back(
          "the objective jumps beside this optimum, as it does where a periodic task falls just "
          "after the end of `within`; a longer time makes such jumps smaller");
    }
    if (found_.is_cut_short) {
      notes.push_back(
          fmt::format("the search ended at {} for each candidate; {} narrows it further",
                      counted(found_.runs, "run"),
                      study_.options.runs ? "more --runs" : "a larger --max-runs"));
    }
    if (left_out_ > 0) {
      notes.push_back(fmt::format("the search could not rule out {} either",
                                  counted(left_out_, "other candidate")));
    }
    return notes;
  }

  Front front() {
    const Counterweight& other = *candidates_.counterweight();
    std::vector<FrontPoint> points;
    std::set<Candidate> scan = found_.scan;
    for (std::size_t branch = 0; branch < bests_.size(); ++branch) {
      const ScenarioResults& results = results_[branch];
      const Result& shown = other.in_requirement ? results.requirements[other.index].value
                                                 : results.measures[other.index];
      points.push_back({results.policy, results.parameters, results.objective->points.front(),
                        shown.points.front(), verdict_on(results)});
      scan.erase(bests_[branch]);
    }
    const RunOptions options = options_to_show();
    for (const auto& entry : candidates_.score(scan, std::nullopt, *options.runs, options.seed)) {
      points.push_back(entry.second.point);
    }
    return make_front(std::move(points), other, candidates_.sign());
  }

  Candidates& candidates_;
  const Study& study_;
  SearchOutcome found_;
  /// For each branch, the candidate to show, and its results.
  std::vector<Candidate> bests_;
  std::vector<ScenarioResults> results_;
  /// Branches, the best first; and for each of the others its objective less that of the best.
  std::vector<std::size_t> finalists_;
  std::vector<std::optional<Result>> gaps_;
  /// Open branches for which there was no room among the finalists.
  std::size_t left_out_ = 0;
  std::uint64_t runs_ = 0;
};

}  // namespace

void optimise(const Study& study, const ir::Scenario& first, StudyResults& results) {
  Candidates candidates(study, first);
  try {
    Confirmation(candidates, search(candidates))
        .write(results, {first.objective->text, first.objective->maximize});
  } catch (const backends::Interrupted&) {
    results.partial = true;
  }
}

}  // namespace ftm::driver
