#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "backends/exact/curves/tree_curve.h"
#include "backends/exact/reading/translation.h"
#include "backends/exact/solver.h"

namespace ftm::exact {

/// An event, ready for any question.
struct Tree {
  Diagram diagram;
  /// One for each variable of the diagram, each with its curve if that is known.
  std::vector<Variable> variables;
  /// For each Delay among them, the event that it follows.
  std::map<std::size_t, std::shared_ptr<const Tree>> causes;
  /// Null if the curve of a variable is not known.
  std::shared_ptr<const TreeCurve> curve;
  std::vector<DelegatedModule> delegated;
};

/// Makes the trees of one model's events, and keeps them and what they share.
class Trees {
 public:
  /// What a tree will be used for.
  enum class Use {
    /// Each variable stands for one fault.
    Table,
    Curve,
  };

  Trees(const ir::Model& model, const backends::SolverOptions& options, Delegate delegate);

  /// With a time, a module that is too large gets bounds that are closest at that time. Throws
  /// Refused or TooLarge.
  const Tree& of(ir::ExprId event, Reading reading, ir::Offline offline, Use use,
                 std::optional<double> bounded_at = {});

  /// The states of several events, over variables that they share. Throws Refused or TooLarge.
  Translation together(std::span<const ir::ExprId> events, ir::Offline offline);

  /// Throws TooLarge.
  Diagram diagram_of(const Logic& logic, Edge root) { return diagrams_.make(logic, root); }

  const Limits& limits() const { return limits_; }

 private:
  Translation settled(Subject& subject, Use use);
  Translation with_delegates(const Subject& whole, const std::vector<Obstacle>& obstacles,
                             std::vector<DelegatedModule>& delegated);
  Tree grow(const Translation& translation, Edge root, std::optional<double> bounded_at);

  const ir::Model& model_;
  Limits limits_;
  Delegate delegate_;
  FaultCurves curves_;
  DiagramMaker diagrams_;
  std::map<std::tuple<ir::ExprId, Reading, ir::Offline, Use>, Tree> trees_;
  std::map<std::pair<std::string, bool>, CurvePtr> modules_;
  std::map<std::pair<TreeCurve::Identity, std::string>, CurvePtr> delays_;
};

}  // namespace ftm::exact
