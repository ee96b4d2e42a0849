#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "ir/lowering/builder.h"
#include "ir/model.h"
#include "ir/standby.h"

namespace ftm::ir::lowering {

/// Turns the expressions of a Model into those of the network, with variables for the phases of
/// faults and the tokens of places, and variables, clocks and rules for the gates with a memory.
class Events {
 public:
  Events(const Model& model, const Standby& standby, Builder& builder);

  ExprId operator()(ExprId event) const { return images_[index_of(event)]; }

  VariableId phase(FaultId fault) const { return phases_[fault]; }
  ExprId failed(FaultId fault);
  VariableId tokens(PlaceId place) const { return tokens_[place]; }
  /// Whether the spare gate has claimed its operand at `position`.
  ExprId claims(ExprId gate, std::size_t position);

  const Block& reset_age(FaultId fault) const { return age_resets_[fault]; }
  const Block& clear(ExprId alarm) const { return clears_.at(alarm); }

  /// Whether the event would hold if the fault failed now.
  ExprId supposing_failed(ExprId event, FaultId fault);
  /// Whether the event holds when each part counts as failed while its `offline` event holds.
  ExprId supposing_offline(ExprId event, const std::vector<ExprId>& offline);

 private:
  /// Gives the image of a node under a supposition, or nothing where the usual rule applies.
  using Supposition = std::function<std::optional<ExprId>(ExprId, const std::vector<ExprId>&)>;

  ExprId translate(ExprId id);
  ExprId lower_age(const Node& node);
  ExprId lower_priority_gate(ExprId id, const std::vector<ExprId>& inputs);
  ExprId lower_spare(ExprId id, const std::vector<ExprId>& failures);
  ExprId lower_signal(ExprId id, ExprId event);
  void add_gate_rules();

  ExprId is_claimed(std::size_t unit);
  ExprId combine(ExprId id, std::vector<ExprId> operands);
  ExprId supposing(ExprId event, const Supposition& supposition);

  const Model& model_;
  const Standby& standby_;
  Builder& builder_;
  std::vector<ExprId> images_;
  std::vector<VariableId> phases_;
  std::vector<VariableId> tokens_;
  std::vector<Block> age_resets_;
  std::map<std::pair<FaultId, double>, VariableId> ages_;
  std::map<ExprId, Block> clears_;
  /// For each spare gate, the position of the unit that it has claimed, from 1.
  std::map<ExprId, VariableId> choices_;
  std::map<std::size_t, ExprId> claimed_;
  /// For each priority gate, whether no input has come too early.
  std::map<ExprId, ExprId> in_order_;
  std::map<ExprId, std::vector<Rule>> gate_rules_;
};

}  // namespace ftm::ir::lowering
