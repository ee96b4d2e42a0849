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
  /// What a row is: a cause, a fault or a cut set.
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
};

struct StudyResults {
  /// Empty for measures from the command line.
  std::string name;
  /// The type that is studied.
  std::string subject;
  std::vector<ScenarioResults> scenarios;
  /// An interrupt ended it early.
  bool partial = false;
};

}  // namespace ftm::driver
