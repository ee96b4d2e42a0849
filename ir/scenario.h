#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ir/expr.h"
#include "ir/model.h"
#include "ir/span.h"

namespace ftm::ir {

/// Powers of hours, kilometres and a currency.
struct Dimension {
  int time = 0;
  int distance = 0;
  int money = 0;
  /// Empty when `money` is 0.
  std::string currency;

  bool operator==(const Dimension&) const = default;
};

struct Parameter {
  std::string name;
  double value = 0;
  Dimension dimension;
};

/// The points of a curve, as the user gave them: times or distances.
struct Axis {
  std::vector<double> points;
  Dimension dimension;
};

/// Arithmetic on answers. On a curve it applies point by point: each of its questions has either
/// one point or one for each point of the axis.
struct Formula {
  /// In Scenario::formulas.
  ExprId expr = never;
  Dimension dimension;
  std::optional<Axis> axis;
};

/// A measure is a table when its formula is just the answer to a question that has rows.
struct Measure {
  std::string name;
  Span span;
  Formula formula;
};

/// Holds when `left` compares to `right` as stated, at every point of a curve.
struct Requirement {
  enum class Relation { Less, LessEqual, Greater, GreaterEqual };

  std::string text;
  Span span;
  Formula left;
  Relation relation = Relation::Less;
  Formula right;
};

/// One point of a study: one policy, and one value for each varied parameter.
struct Scenario {
  /// Empty for measures from the command line.
  std::string study;
  /// Empty under no policy; `a + b` under both.
  std::string policy;
  /// Those that `vary` and `--set` changed.
  std::vector<Parameter> parameters;
  Model model;
  ExprPool formulas;
  std::vector<Measure> measures;
  std::vector<Requirement> requirements;
};

}  // namespace ftm::ir
