#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "driver/study.h"

namespace ftm::driver {

/// The points of a continuous range are numbered from 0 to this.
constexpr std::int32_t lattice_size = 1 << 16;

struct Candidate {
  /// A policy and a point of the lists: the index of a scenario in its study.
  std::size_t branch = 0;
  /// Its place in each continuous range.
  std::vector<std::int32_t> at;

  auto operator<=>(const Candidate&) const = default;
};

/// What is known of a candidate. Less is better throughout, so a maximum has its sign changed.
struct Score {
  Bounded value;
  /// The value less that of the reference, which is known better than either. Without a reference
  /// it is the value.
  Bounded gap;
  /// For each requirement, by how much it is missed at its worst point.
  std::vector<Bounded> excesses;
  Verdict feasible = Verdict::Holds;
  /// 0 if nothing was simulated.
  std::uint64_t runs = 0;
  /// These are for the front, and are as results show them.
  FrontPoint point;
};

using Scores = std::map<Candidate, Score>;

/// The measure that the front shows beside the objective.
struct Counterweight {
  std::string name;
  ir::Dimension dimension;
  bool in_requirement = false;
  /// Among the scenario's requirements, or else its measures.
  std::size_t index = 0;
  bool less_is_better = true;
};

std::optional<Counterweight> counterweight_of(const ir::Scenario& scenario);

/// The candidates of a study, and the means to try them.
class Candidates {
 public:
  Candidates(const Study& study, const ir::Scenario& first);

  const Study& study() const { return study_; }
  const std::vector<ir::Freedom>& freedoms() const { return freedoms_; }
  const std::optional<Counterweight>& counterweight() const { return counterweight_; }
  /// 1 to minimize, and -1 to maximize.
  double sign() const { return sign_; }

  /// The value of a parameter at a place in its range.
  double value_at(std::size_t freedom, std::int32_t place) const;
  ir::Scenario make(const Candidate& candidate) const;

  /// What has to be simulated gets `runs` runs, all in step. Throws backends::Interrupted.
  Scores score(const std::set<Candidate>& candidates, const std::optional<Candidate>& reference,
               std::uint64_t runs, std::uint64_t seed);

  /// The latest score of each candidate so far.
  const Scores& tried() const { return tried_; }
  std::uint64_t runs_spent() const { return runs_spent_; }
  /// As in Evaluation.
  std::uint64_t cap_on_runs() const { return cap_on_runs_; }

 private:
  void score_together(const std::vector<Candidate>& batch, bool has_reference,
                      const RunOptions& options, Scores& scores);
  Score score_of(const ScenarioResults& results) const;

  const Study& study_;
  std::vector<ir::Freedom> freedoms_;
  std::vector<ir::Requirement::Relation> relations_;
  std::optional<Counterweight> counterweight_;
  double sign_;
  Scores tried_;
  std::uint64_t runs_spent_ = 0;
  std::uint64_t cap_on_runs_ = 0;
};

/// The bounds times 1 or -1.
Bounded with_sign(const Bounded& number, double sign);

}  // namespace ftm::driver
