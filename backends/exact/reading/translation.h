#pragma once

#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "backends/exact/curves/curve.h"
#include "backends/exact/diagram/logic.h"
#include "backends/exact/reading/fault_curves.h"
#include "ir/modules.h"
#include "ir/trend.h"

namespace ftm::exact {

/// An event that is independent of all the other variables at any one time.
struct Variable {
  enum class Kind {
    /// A fault's own share, or a common cause.
    Fault,
    /// The chance of a trigger or signal.
    Draw,
    Delay,
    /// A module that another engine solves.
    Module,
  };

  Kind kind = Kind::Fault;
  std::string name;
  ir::Span span;
  /// Null for a Delay, and where a Structure does not know it.
  CurvePtr curve;
  /// A Delay follows this event, whose variables serve nothing else.
  Edge cause = no;
  std::optional<ir::Law> delay;
  ir::ExprId signal = ir::never;
  /// Tables list faults in their order of declaration, and then the rest.
  ir::FaultId rank = std::numeric_limits<ir::FaultId>::max();
};

/// A node that `exact` cannot solve.
struct Obstacle {
  ir::ExprId node = ir::never;
  backends::Refusal refusal;
};

/// For each fault, the phases whose onsets are read.
using Thresholds = std::map<ir::FaultId, std::set<int>>;

/// An event as a Boolean function. It is of no use if there are obstacles, or if it was made
/// without knowing that a fault has several thresholds.
struct Translation {
  Logic logic;
  std::vector<Variable> variables;
  Edge root = no;
  /// Those of the subject's `others`, and then `root`.
  std::vector<Edge> roots;
  Thresholds thresholds;
  std::vector<Obstacle> obstacles;

  Edge add(Variable variable) {
    variables.push_back(std::move(variable));
    return logic.variable(static_cast<std::uint32_t>(variables.size() - 1));
  }
};

/// What to translate, and what earlier tries have found.
struct Subject {
  const ir::Model& model;
  ir::ExprId event = ir::never;
  Reading reading = Reading::State;
  ir::Offline offline = ir::Offline::Ignored;
  Thresholds thresholds;
  /// The variables that stand for whole modules.
  std::map<ir::ExprId, Variable> delegated;
  /// More events to write over the same variables.
  std::vector<ir::ExprId> others;
};

Translation translate(const Subject& subject, FaultCurves& curves);

/// The event, and the operands of the Or gates from there down. For these alone, the first passage
/// of a gate follows from the first passages of its operands.
std::vector<bool> disjuncts_of(const ir::Model& model, ir::ExprId event);

}  // namespace ftm::exact
