#include "driver/optimise/round.h"

#include <algorithm>
#include <cmath>

namespace ftm::driver {
namespace {

/// Between its jumps, no function is taken to be more than so many times as steep as the scan
/// showed it. Without that, no cell beside a jump could ever be closed.
constexpr double steepest = 16;

double worst_excess(const Score& score) {
  double worst = -ir::forever;
  for (const Bounded& excess : score.excesses) worst = std::fmax(worst, excess.value);
  return worst;
}

/// 0 unless both are finite.
double change_between(const Bounded& one, const Bounded& other) {
  const double change = std::abs(one.value - other.value);
  return std::isfinite(change) ? change : 0;
}

}  // namespace

bool is_preferred(const Score& score, const Score& other) {
  const auto rank = [](const Score& of) {
    if (of.feasible == Verdict::Fails) return std::pair(2, worst_excess(of));
    return std::pair(of.feasible == Verdict::Holds ? 0 : 1, of.value.value);
  };
  return rank(score) < rank(other);
}

std::set<Candidate> surroundings(const std::vector<SearchCell>& cells, std::int32_t step) {
  std::set<Candidate> all;
  for (const SearchCell& cell : cells) all.insert(cell.candidate);
  for (std::size_t axis = 0; !all.empty() && axis < all.begin()->at.size(); ++axis) {
    for (Candidate moved : std::set(all)) {
      const std::int32_t middle = moved.at[axis];
      for (const std::int32_t place : {middle - step, middle + step}) {
        moved.at[axis] = place;
        if (place >= 0 && place <= lattice_size) all.insert(moved);
      }
    }
  }
  return all;
}

Round::Round(Scores scores, std::int32_t step, bool by_branch, const Round* scan)
    : scores_(std::move(scores)), step_(step) {
  std::map<std::size_t, Bar> bars;
  for (const auto& [candidate, score] : scores_) {
    if (score.feasible != Verdict::Holds) continue;
    if (!leader_ || is_preferred(score, scores_.at(*leader_))) leader_ = candidate;
    Bar& bar = bars[by_branch ? candidate.branch : 0];
    bar = {std::min(bar.value, score.value.high), std::min(bar.gap, score.gap.high),
           std::min(bar.likely_gap, score.gap.value)};
  }
  for (const auto& [candidate, score] : scores_) {
    judge(candidate, bars[by_branch ? candidate.branch : 0], scan);
  }
}

std::vector<double> Round::slacks_of(const Candidate& candidate) const {
  const Score& own = scores_.at(candidate);
  // Within half a step, a convex function falls by at most half of what it rises in the whole step
  // on the other side. Along a single range there is time to allow for rougher ones.
  const double share = candidate.at.size() == 1 ? 1 : 0.5;
  std::vector<double> slacks(1 + own.excesses.size());
  for (std::size_t axis = 0; axis < candidate.at.size(); ++axis) {
    std::vector<double> changes(slacks.size());
    for (const std::int32_t move : {-step_, step_}) {
      Candidate next = candidate;
      next.at[axis] += move;
      const auto found = scores_.find(next);
      if (found == scores_.end()) continue;
      changes[0] = std::max(changes[0], change_between(own.value, found->second.value));
      for (std::size_t i = 0; i < own.excesses.size(); ++i) {
        changes[i + 1] =
            std::max(changes[i + 1], change_between(own.excesses[i], found->second.excesses[i]));
      }
    }
    for (std::size_t i = 0; i < slacks.size(); ++i) slacks[i] += share * changes[i];
  }
  return slacks;
}

std::vector<double> Round::ceilings_for(Candidate candidate, std::int32_t step) const {
  for (std::int32_t& place : candidate.at) place = (place + step_ / 2) / step_ * step_;
  std::vector<double> ceilings = slacks_of(candidate);
  for (double& ceiling : ceilings) ceiling *= steepest * step / std::max(step_, 1);
  return ceilings;
}

void Round::judge(const Candidate& candidate, const Bar& bar, const Round* scan) {
  const Score& score = scores_.at(candidate);
  std::vector<double> slacks = slacks_of(candidate);
  const std::vector<double> ceilings =
      scan != nullptr ? scan->ceilings_for(candidate, step_) : slacks;
  const bool is_at_jump = slacks.front() > 4 * ceilings.front() && ceilings.front() > 0;
  for (std::size_t i = 0; i < slacks.size(); ++i) slacks[i] = std::min(slacks[i], ceilings[i]);
  const double slack = slacks.front();
  const auto may_be_feasible = [&](double Bounded::* end) {
    for (std::size_t i = 0; i < score.excesses.size(); ++i) {
      if (score.excesses[i].*end > slacks[i + 1]) return false;
    }
    return score.feasible != Verdict::Fails || !candidate.at.empty();
  };
  const auto may_be_best = [&](double fall) {
    return score.value.low - fall <= bar.value && score.gap.low - fall <= bar.gap;
  };
  if (candidate != leader_ && !(may_be_feasible(&Bounded::low) && may_be_best(slack))) return;
  open_.push_back({candidate, step_, slack, score.value.low - slack, is_at_jump});
  if (may_be_feasible(&Bounded::value) && score.gap.value - slack <= bar.likely_gap) {
    ++open_by_size_;
  }
  if (score.feasible != Verdict::Fails && may_be_best(0)) ++open_by_error_;
}

double Round::regret() const {
  if (!leader_) return ir::forever;
  const Score& best = scores_.at(*leader_);
  double regret = 0;
  for (const SearchCell& cell : open_) {
    const Score& score = scores_.at(cell.candidate);
    const double lead = std::fmin(best.gap.high - score.gap.low, best.value.high - score.value.low);
    regret = std::fmax(regret, cell.slack + (cell.candidate == *leader_ ? 0 : lead));
  }
  return regret;
}

}  // namespace ftm::driver
