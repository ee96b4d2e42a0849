#pragma once

#include <functional>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "backends/exact/reading/translation.h"
#include "ir/influence.h"

namespace ftm::exact {

/// Writes each fault as its own law, or else its common causes, or else its triggers.
class FaultEvents {
 public:
  /// `event_of` gives the causes of triggers, which have been translated before their targets.
  FaultEvents(const Subject& subject, const ir::Influence& influence,
              const std::vector<ir::Trend>& trends, FaultCurves& curves, Translation& result,
              std::function<Edge(ir::ExprId)> event_of);

  /// The events that trigger the fault.
  std::vector<ir::ExprId> causes(ir::FaultId fault) const;

  /// That the fault is in this phase or a later one. Throws Refused if that is not such a formula.
  Edge reached(ir::FaultId id, int phase);

 private:
  using Kind = ir::Influence::Kind;

  std::vector<std::uint32_t> sources(ir::FaultId fault, Kind kind) const;
  void check_pace(ir::FaultId id) const;
  CurvePtr own_curve(ir::FaultId fault, int phase);
  Edge own(ir::FaultId id, int phase);
  Edge shock(std::uint32_t index, const std::vector<ir::Periodic>& ticks);
  Edge trigger(std::uint32_t index);
  std::optional<double> private_start(ir::FaultId id);
  std::optional<Edge> with_private_start(ir::FaultId id);
  void forget_chance(Edge variable);
  Edge with_restoration(ir::FaultId id, int phase);

  const Subject& subject_;
  const ir::Model& model_;
  const ir::Influence& influence_;
  const std::vector<ir::Trend>& trends_;
  FaultCurves& curves_;
  Translation& result_;
  std::function<Edge(ir::ExprId)> event_of_;
  std::vector<Upkeep> upkeep_;
  std::map<std::pair<ir::FaultId, int>, Edge> own_, reached_;
  std::map<std::uint32_t, std::pair<Edge, std::vector<ir::Periodic>>> shocks_;
  std::map<std::uint32_t, Edge> triggers_;
  /// For each vertex, how many of those that bear on the event it bears on. Filled when needed.
  std::vector<std::uint32_t> readers_;
};

}  // namespace ftm::exact
