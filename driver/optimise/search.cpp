#include "driver/optimise/search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "runtime/random.h"

namespace ftm::driver {
namespace {

/// How thorough a search can afford to be.
struct Mesh {
  std::int32_t first_step = 0;
  std::int32_t last_step = 0;
  /// In each branch, so many solved cells are divided further.
  std::size_t most_divided = 0;
};

/// By the number of continuous ranges.
constexpr std::array meshes{Mesh{}, Mesh{lattice_size / 32, 1, 32}, Mesh{lattice_size / 8, 16, 48},
                            Mesh{lattice_size / 4, 64, 24}, Mesh{lattice_size / 4, 128, 8}};

constexpr std::uint64_t first_runs = 1000;
constexpr std::uint64_t growth_of_runs = 4;
/// The share of the usual cap on runs that all candidates together may use.
constexpr std::uint64_t share_of_cap = 4;
/// A loss of this share of the precision is not worth more runs.
constexpr double share_of_precision = 0.2;
/// Up to so many solved branches are each searched to the end, for the sake of their rows.
constexpr std::size_t most_branches_finished = 12;

class Search {
 public:
  explicit Search(Candidates& candidates)
      : candidates_(candidates),
        options_(candidates.study().options),
        mesh_(meshes.at(candidates.freedoms().size())),
        step_(mesh_.first_step),
        runs_(options_.runs.value_or(std::min(first_runs, options_.max_runs.value_or(first_runs)))),
        bests_(candidates.study().size()) {}

  SearchOutcome run() {
    std::set<Candidate> active = outcome_.scan = scan();
    for (int number = 1;; ++number) {
      candidates_.study().observer.on_start(
          fmt::format("{} round {}", candidates_.study().shape.name, number));
      const std::uint64_t seed = runtime::stream_key(std::to_string(number), options_.seed);
      Scores scores = candidates_.score(active, outcome_.leader, runs_, seed);
      const bool is_solved =
          std::ranges::all_of(scores, [](const auto& entry) { return entry.second.runs == 0; });
      const Round round(std::move(scores), step_,
                        is_solved && bests_.size() <= most_branches_finished,
                        first_round_ ? &*first_round_ : nullptr);
      if (!first_round_) first_round_ = round;
      record(round, is_solved);
      active = is_solved ? after_solving(round) : after_simulating(round, number);
      if (active.empty()) return finish(round, is_solved);
    }
  }

 private:
  std::set<Candidate> scan() const {
    std::set<Candidate> all;
    for (std::size_t branch = 0; branch < bests_.size(); ++branch) all.insert({branch});
    for (std::size_t axis = 0; axis < candidates_.freedoms().size(); ++axis) {
      for (Candidate candidate : std::exchange(all, {})) {
        for (candidate.at.push_back(0); candidate.at[axis] <= lattice_size;
             candidate.at[axis] += step_) {
          all.insert(candidate);
        }
      }
    }
    return all;
  }

  void record(const Round& round, bool is_solved) {
    outcome_.leader = round.leader();
    outcome_.runs = is_solved ? 0 : runs_;
    for (const auto& [candidate, score] : round.scores()) {
      std::optional<Candidate>& best = bests_[candidate.branch];
      // An older estimate may owe its place to luck, so a newer one as feasible replaces it.
      const bool is_outdated = best && !is_solved && !round.scores().contains(*best) &&
                               score.feasible == candidates_.tried().at(*best).feasible;
      if (!best || is_outdated || is_preferred(score, candidates_.tried().at(*best))) {
        best = candidate;
      }
    }
  }

  /// The candidates of the next round; none at the end.
  std::set<Candidate> after_solving(const Round& round) {
    if (step_ <= mesh_.last_step || !round.is_too_coarse()) return {};
    std::vector<SearchCell> cells = round.open();
    // The nearest in value, as a constraint may hide the optimum among worse and better ones.
    std::ranges::sort(cells, {}, [&](const SearchCell& cell) {
      const Candidate& best = *bests_[cell.candidate.branch];
      const double distance = std::abs(round.scores().at(cell.candidate).value.value -
                                       candidates_.tried().at(best).value.value);
      return std::pair(cell.candidate != best, std::isnan(distance) ? 0 : distance);
    });
    std::vector<SearchCell> divided;
    std::map<std::size_t, std::size_t> counts;
    for (const SearchCell& cell : cells) {
      (++counts[cell.candidate.branch] <= mesh_.most_divided ? divided : set_aside_)
          .push_back(cell);
    }
    step_ /= 2;
    return surroundings(divided, step_);
  }

  std::set<Candidate> after_simulating(const Round& round, int number) {
    if (round.open().empty()) return {};
    if (round.leader()) {
      const double size = std::abs(round.scores().at(*round.leader()).value.value);
      if (round.regret() <= share_of_precision * options_.precision * size) return {};
    }
    const bool can_grow =
        !options_.runs && runs_ * growth_of_runs <= options_.max_runs.value_or(UINT64_MAX);
    const bool divides = step_ > mesh_.last_step && round.is_too_coarse();
    // The first round had no reference, so a second tells more even with the same runs.
    if (!divides && !can_grow && number > 1) return cut_short();
    const std::int32_t step = divides ? step_ / 2 : step_;
    const std::uint64_t runs = !divides && can_grow ? runs_ * growth_of_runs : runs_;
    std::set<Candidate> next = surroundings(round.open(), step);
    const bool has_budget = !options_.runs && !options_.max_runs && number > 2;
    if (has_budget &&
        candidates_.runs_spent() + runs * next.size() > candidates_.cap_on_runs() / share_of_cap) {
      return cut_short();
    }
    step_ = step;
    runs_ = runs;
    return next;
  }

  std::set<Candidate> cut_short() {
    outcome_.is_cut_short = true;
    return {};
  }

  SearchOutcome finish(const Round& round, bool is_solved) {
    for (const std::optional<Candidate>& best : bests_) outcome_.bests.push_back(*best);
    outcome_.open = round.open();
    if (!outcome_.leader) return std::move(outcome_);
    outcome_.regret = round.regret();
    if (!is_solved) return std::move(outcome_);

    outcome_.is_at_jump = std::ranges::any_of(round.open(), [&](const SearchCell& cell) {
      return cell.is_at_jump && cell.candidate == round.leader();
    });
    const Bounded& value = round.scores().at(*outcome_.leader).value;
    for (const SearchCell& cell : set_aside_) {
      outcome_.open.push_back(cell);
      outcome_.regret = std::fmax(outcome_.regret, value.high - cell.floor);
    }
    std::erase_if(outcome_.open, [&](const SearchCell& cell) { return cell.floor > value.high; });
    return std::move(outcome_);
  }

  Candidates& candidates_;
  const RunOptions& options_;
  Mesh mesh_;
  std::int32_t step_;
  std::uint64_t runs_;
  std::vector<std::optional<Candidate>> bests_;
  /// Open cells that were too many to divide.
  std::vector<SearchCell> set_aside_;
  std::optional<Round> first_round_;
  SearchOutcome outcome_;
};

}  // namespace

SearchOutcome search(Candidates& candidates) { return Search(candidates).run(); }

}  // namespace ftm::driver
