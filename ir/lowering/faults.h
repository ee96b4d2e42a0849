#pragma once

#include <vector>

#include "ir/lowering/causes.h"
#include "ir/lowering/events.h"

namespace ftm::ir::lowering {

/// Adds all that moves faults but tasks: their own clocks, repairs, shocks and triggers.
class Faults {
 public:
  Faults(const Model& model, const Standby& standby, Events& events, Causes& causes,
         Builder& builder);

  Block restore(FaultId fault, int phase);

 private:
  void add_wear(FaultId id, ExprId speed);
  Block hold_back_in_tie(FaultId id, ExprId is_held, Timer& timer, Block& move);
  void add_repair(FaultId id);
  void add_shock(std::size_t index);
  void add_trigger(std::size_t index);

  /// Fails a fault from outside, after `record`. If a restriction forbids that, the failure waits
  /// for as long as `cause` holds.
  Block force(FaultId id, Block record, ExprId cause, Span span);

  const Model& model_;
  Events& events_;
  Causes& causes_;
  Builder& builder_;
  std::vector<ExprId> blocked_;
  /// For each fault and each of its phases, what gives that phase a fresh time.
  std::vector<std::vector<Block>> renewals_;
};

}  // namespace ftm::ir::lowering
