#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "backends/common/formula.h"
#include "ir/scenario.h"

// What `ftm run` finds, in hours and kilometres, before it is put into any format.
namespace ftm::driver {

using backends::Bounded;
using backends::Verdict;

struct TableRow {
  std::string name;
  /// For each column, a value for each point of the result.
  std::vector<std::vector<Bounded>> cells;
};

struct Table {
  /// What a row is: a cause, a fault, a cut set, or a task, part or kind of work that costs.
  std::string heading;
  std::vector<std::string> columns;
  std::vector<TableRow> rows;
};

/// The value of one formula.
struct Result {
  std::string name;
  /// `exact`, `jit`, `exact+markov`, ...
  std::string engine;
  ir::Dimension dimension;
  std::optional<ir::Axis> axis;
  /// One for each point of the axis, or just one. With `runs` the bounds are a 95% interval.
  std::vector<Bounded> points;
  std::optional<Table> table;
  std::optional<std::uint64_t> runs;
  /// The runs ended at their cap, before the precision that was aimed at.
  bool imprecise = false;
  /// The runs were interrupted.
  bool partial = false;
  std::vector<std::string> notes;
  /// It rests on field data, so its bounds are a 95% interval even without runs.
  bool from_data = false;
};

struct Judgement {
  std::string text;
  Verdict verdict = Verdict::Undecided;
  /// The side of the comparison that is computed; the left one if both are.
  Result value;
};

/// One formula by every engine that applies.
struct CrossCheck {
  std::string name;
  std::vector<Result> results;
  /// Where two of them differ by more than their errors allow; empty if they agree.
  std::string disagreement;
};

/// One policy, and one value for each varied parameter.
struct ScenarioResults {
  std::string policy;
  std::vector<ir::Parameter> parameters;
  std::vector<Result> measures;
  std::vector<Judgement> requirements;
  std::vector<CrossCheck> cross_checks;
  /// An interrupt left some of its results out, or cut their runs short.
  bool partial = false;
  /// The first policy of the study, if this is another one.
  std::optional<std::string> baseline;
  /// Each measure less the same under `baseline`, with an interval of its own. No tables.
  std::vector<Result> differences;
  /// The value of what the study minimizes or maximizes, named by its text.
  std::optional<Result> objective;
};

/// Where the best value of a continuous parameter lies.
struct Place {
  enum class Edge { None, Low, High };

  std::string name;
  ir::Dimension dimension;
  /// The value chosen, and the bounds of those that may be better still.
  Bounded value;
  /// It is an end of the range, so a better one may lie beyond.
  Edge edge = Edge::None;
  /// The ends of the range.
  std::vector<double> range;
};

/// A candidate that came close to the best one.
struct Rival {
  /// In StudyResults::scenarios.
  std::size_t scenario = 0;
  /// Its objective less that of the best, on fresh runs if they are simulated.
  Result difference;
  /// It is shown to be worse.
  bool told_apart = false;
};

struct FrontPoint {
  std::string policy;
  std::vector<ir::Parameter> parameters;
  Bounded objective;
  Bounded other;
  /// Whether it meets all requirements.
  Verdict feasible = Verdict::Holds;
  /// No other candidate's values are as good on both counts and better on one.
  bool efficient = false;
};

/// The objective against a measure that pulls the other way, such as cost against unreliability.
struct Front {
  /// The name and dimension of that measure.
  std::string other;
  ir::Dimension dimension;
  /// The candidates of a scan over all policies, lists and ranges, and the best. By `other`.
  std::vector<FrontPoint> points;
};

/// What came of `minimize` or `maximize`.
struct Optimum {
  enum class Status {
    /// It meets the requirements, and is better than every other candidate that may do so.
    Found,
    /// It meets them, but a rival is not told apart.
    Tied,
    /// No candidate is shown to meet the requirements, but this one may.
    Unproven,
    /// Every candidate fails a requirement.
    Infeasible,
  };

  /// The text of the objective.
  std::string objective;
  bool maximize = false;
  Status status = Status::Infeasible;
  /// In StudyResults::scenarios, whose `objective` is its value. Nothing if it is infeasible.
  std::optional<std::size_t> best;
  /// Bounds on the best value that any candidate has: the error of the search is in them too.
  Bounded value;
  /// One for each continuous range.
  std::vector<Place> places;
  /// The closest first.
  std::vector<Rival> rivals;
  std::optional<Front> front;
  /// How many candidates were tried, and the runs of all of them together.
  std::size_t candidates = 0;
  std::uint64_t runs = 0;
  std::vector<std::string> notes;
};

struct StudyResults {
  /// Empty for measures from the command line.
  std::string name;
  /// The type that is studied.
  std::string subject;
  /// With continuous ranges, each has the best values found for its policy and point of the lists.
  std::vector<ScenarioResults> scenarios;
  /// An interrupt ended it early.
  bool partial = false;
  /// With it, a scenario that fails a requirement is ruled out, and is no failure of the study.
  std::optional<Optimum> optimum;
};

}  // namespace ftm::driver
