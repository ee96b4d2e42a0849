#pragma once

#include <compare>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "backends/sampling/earnings.h"
#include "backends/sampling/estimate.h"

namespace ftm::sampling {

/// What a run gives for a question, or for one of its causes: a number for each point.
struct Series {
  enum class Kind {
    /// 1 if the passage came by the point's time.
    Passed,
    /// The time of the passage, for its mean.
    Lifetime,
    /// The time of the passage, for a quantile.
    Quantile,
    /// 1 if the event holds at the point's time.
    Holding,
    /// The share of the time for which it has held.
    Share,
    /// The sum of rewards, discounted and without fees.
    Total,
  };

  Kind kind = Kind::Passed;
  const ir::Question* question = nullptr;
  /// The network that it comes from, and so its recording.
  std::size_t network = 0;
  /// Only for a cause.
  std::string name;
  /// The series of its causes, if a measure shows them.
  std::vector<std::size_t> causes;

  std::size_t passage = 0;
  /// For Passed, the times in order; a passage at `forever` has not come.
  std::vector<double> deadlines;
  /// For each point, its place among the deadlines, or among the checkpoints.
  std::vector<std::size_t> places;
  /// They are added up. A Share has its reward and then, for the time 0, maybe its event.
  std::vector<std::size_t> gauges;
  /// With a discount, the factor for what is earned since the checkpoint before each checkpoint.
  std::vector<double> factors;
  std::vector<ir::Fee> fees;
  Gains gains;

  std::size_t points() const { return question->points(); }
};

/// One point of a series.
struct Observable {
  std::size_t series = 0;
  std::size_t point = 0;
  auto operator<=>(const Observable&) const = default;
};

/// What to record and to add up for a job. It refers to the job's networks.
struct Plan {
  /// One for each network.
  std::vector<Recording> recordings;
  std::vector<Series> series;
  std::map<ir::QuestionId, std::size_t> series_of;
  /// The observables that meet in a formula, in order and each pair in order.
  std::vector<std::pair<Observable, Observable>> pairs;

  /// A question with one point gives it for any `point`.
  Observable observable(ir::QuestionId question, std::size_t point) const;
};

Plan make_plan(const Job& job);
/// For all the probes that can be simulated, and no formula.
Plan make_plan(const ir::Network& network);

/// How many points the formulas have when they are taken together.
std::size_t points_of(std::span<const ir::Formula> formulas);

}  // namespace ftm::sampling
