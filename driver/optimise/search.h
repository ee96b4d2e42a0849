#pragma once

#include <set>
#include <vector>

#include "driver/optimise/round.h"

namespace ftm::driver {

struct SearchOutcome {
  /// The first candidates, which cover all branches and ranges evenly.
  std::set<Candidate> scan;
  /// For each branch, the candidate to show.
  std::vector<Candidate> bests;
  /// The best of those that are shown to meet the requirements.
  std::optional<Candidate> leader;
  /// The cells that may hold something better.
  std::vector<SearchCell> open;
  /// By how much it may be better.
  double regret = 0;
  /// What each candidate of the last round got; 0 if nothing was simulated.
  std::uint64_t runs = 0;
  /// The runs ran out before the regret was small.
  bool is_cut_short = false;
  /// The objective has a jump right beside the leader.
  bool is_at_jump = false;
};

/// Rules candidates out round by round. Between rounds it halves the step around those that are
/// left, or gives them more runs. Each round has runs of its own, and none has the user's seed.
/// Throws backends::Interrupted.
SearchOutcome search(Candidates& candidates);

}  // namespace ftm::driver
