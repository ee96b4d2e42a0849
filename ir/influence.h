#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "ir/model.h"
#include "ir/modules.h"
#include "ir/standby.h"
#include "ir/walk.h"

namespace ftm::ir {

/// The graph of what acts directly on what in a Model.
class Influence {
 public:
  enum class Kind {
    Node,
    Fault,
    Shock,
    Acceleration,
    Trigger,
    Restriction,
    Task,
    Crew,
    Unit,
    Place,
    Transition,
    Label,
    Cost,
    Action
  };
  /// Whether a task acts as a whole, or each action has a vertex, under only its own conditions.
  enum class Grain { Tasks, Actions };
  /// Numbered kind by kind, in the order of their tables. That of a node is its id, and there
  /// is one for all costs.
  using Vertex = std::uint32_t;

  Influence(const Model& model, Offline offline, Grain grain = Grain::Tasks);

  std::size_t size() const { return sources_.size(); }
  Vertex vertex(Kind kind, std::size_t index) const {
    return starts_[static_cast<std::size_t>(kind)] + static_cast<Vertex>(index);
  }
  Kind kind_of(Vertex vertex) const;
  std::uint32_t index_in_table(Vertex of) const { return of - vertex(kind_of(of), 0); }

  /// What acts on it. Constants and fresh draws, which tie nothing together, are left out.
  std::span<const Vertex> sources(Vertex vertex) const { return sources_[vertex]; }
  /// The vertices and all that acts on them, however indirectly, in order.
  std::vector<Vertex> closure(const std::vector<Vertex>& vertices) const;

  /// Whether the node's value follows from its operands' present values.
  bool is_static(ExprId node) const { return static_[index_of(node)]; }
  const Standby& standby() const { return standby_; }

 private:
  void link_nodes(const Model& model, Offline offline);
  void link_dependencies(const Model& model);
  void link_tasks(const Model& model);
  void link_actions(const std::vector<Action>& actions, Vertex context);
  void link_units(const Model& model);
  void link_transitions(const Model& model);
  void reads(Vertex reader, ExprId node);
  void acts_on(Vertex source, std::span<const FaultId> faults);

  Grain grain_;
  Standby standby_;
  std::array<Vertex, 14> starts_{};
  std::vector<std::vector<Vertex>> sources_;
  std::vector<bool> static_;
  std::vector<bool> reads_state_;
};

}  // namespace ftm::ir
