#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "frontend/field/fleet.h"
#include "ir/influence.h"
#include "ir/trend.h"

namespace ftm::driver::monitor {

using frontend::field::Watch;
using frontend::field::WatchedModel;

/// The phases from `first` on, of one fault, in which an event holds.
struct PhaseSpan {
  ir::FaultId fault = 0;
  int first = 1;
  /// It holds in all later phases too.
  bool lasts = false;
};

/// What depends on what, among all that bears on one event of a watched model.
class Structure {
 public:
  using Vertex = ir::Influence::Vertex;

  Structure(const WatchedModel& watched, ir::ExprId root);

  const ir::Influence& influence() const { return influence_; }
  const ir::Trend& trend(ir::ExprId node) const { return trends_[ir::index_of(node)]; }
  std::vector<Vertex> below(ir::ExprId node) const;
  bool bears_on_root(Vertex vertex) const { return bears_[vertex]; }
  /// Those that bear on the root.
  const std::vector<Vertex>& readers(Vertex vertex) const { return readers_[vertex]; }

  /// Whether all below the node reaches the root through it alone.
  bool is_module(ir::ExprId node) const;
  /// Nothing if faults of several units bear on it.
  std::optional<std::size_t> unit_of(ir::ExprId node) const;

  /// For an event that only reads the phase of one fault on which nothing else acts, and that
  /// begins once.
  std::optional<PhaseSpan> phases_of(ir::ExprId node) const;
  /// The one node through which the root reads such a fault, if there is only one.
  std::optional<ir::ExprId> outlet_of(ir::FaultId fault) const;

 private:
  const WatchedModel& watched_;
  ir::ExprId root_;
  ir::Influence influence_;
  std::vector<ir::Trend> trends_;
  std::vector<bool> bears_;
  std::vector<std::vector<Vertex>> readers_;
  /// For each node that is a function of the phase of one such fault, that fault.
  std::vector<std::optional<ir::FaultId>> sole_;
};

}  // namespace ftm::driver::monitor
