#pragma once

#include <optional>
#include <set>
#include <vector>

#include "driver/optimise/candidates.h"

namespace ftm::driver {

/// A candidate stands for its cell: all that lies within half a step of it.
struct SearchCell {
  Candidate candidate;
  std::int32_t step = 0;
  /// How far the objective may fall within the cell, and the least that it may then be.
  double slack = 0;
  double floor = 0;
  /// The objective changes here far more steeply than the scan showed.
  bool is_at_jump = false;
};

/// What one set of scores says about where the optimum can be.
class Round {
 public:
  /// The candidates lie `step` apart. With `by_branch`, each branch has an optimum of its own.
  /// `scan` is the first round, if this is a later one.
  Round(Scores scores, std::int32_t step, bool by_branch, const Round* scan);

  const Scores& scores() const { return scores_; }
  /// The best of those that are shown to meet the requirements.
  const std::optional<Candidate>& leader() const { return leader_; }
  /// The cells that may hold the optimum, and that of the leader.
  const std::vector<SearchCell>& open() const { return open_; }
  /// Whether more cells are kept open by their size than by the errors of the scores.
  bool is_too_coarse() const { return open_by_size_ > open_by_error_; }
  /// By how much any of the open cells may beat the leader.
  double regret() const;

 private:
  /// What the candidates that meet the requirements are sure, and are likely, to reach.
  struct Bar {
    double value = ir::forever;
    double gap = ir::forever;
    double likely_gap = ir::forever;
  };

  /// That of the objective, and then those of the requirements.
  std::vector<double> slacks_of(const Candidate& candidate) const;
  /// The most that those of a finer round can be, unless they are jumps.
  std::vector<double> ceilings_for(Candidate candidate, std::int32_t step) const;
  void judge(const Candidate& candidate, const Bar& bar, const Round* scan);

  Scores scores_;
  std::int32_t step_;
  std::optional<Candidate> leader_;
  std::vector<SearchCell> open_;
  std::size_t open_by_size_ = 0;
  std::size_t open_by_error_ = 0;
};

/// Whether the first score is to be preferred: by its verdict, and then by its value or, if it
/// fails, by how narrowly.
bool is_preferred(const Score& score, const Score& other);

/// The candidates, with all points of the ranges that are at most one step away along each.
std::set<Candidate> surroundings(const std::vector<SearchCell>& cells, std::int32_t step);

}  // namespace ftm::driver
