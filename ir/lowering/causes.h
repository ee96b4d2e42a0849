#pragma once

#include <map>
#include <vector>

#include "ir/lowering/events.h"

namespace ftm::ir::lowering {

/// For each event whose causes are asked for, keeps the last move that it read in a variable.
class Causes {
 public:
  Causes(const Model& model, Events& events, Builder& builder);

  /// Each of these goes just before the change that it records.
  Block record_wear(FaultId fault);
  Block record_failure(FaultId fault);
  Block record_restoration(FaultId fault, int phase);
  Block record_shock(std::size_t shock, FaultId member);
  Block record_firing(std::size_t transition);

  /// One for each possible cause; the onsets of the event earn them.
  const std::vector<RewardId>& rewards(ExprId event) const { return logs_.at(event).rewards; }

 private:
  struct Suspect {
    int row = 0;
    bool phase_is_read = false;
  };
  struct Log {
    VariableId last = 0;
    std::map<FaultId, Suspect> faults;
    std::map<std::size_t, int> shocks;
    std::map<std::size_t, int> transitions;
    /// Whether restoring a fault can bring the event about.
    bool heeds_restoration = false;
    std::vector<RewardId> rewards;
  };

  Log open_log(const Question& question);

  const Model& model_;
  Events& events_;
  Builder& builder_;
  std::map<ExprId, Log> logs_;
};

}  // namespace ftm::ir::lowering
