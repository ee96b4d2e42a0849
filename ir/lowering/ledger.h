#pragma once

#include <map>
#include <optional>
#include <vector>

#include "ir/network.h"

namespace ftm::ir::lowering {

/// The rewards that tasks earn. What no question asks for has none.
struct Ledger {
  std::optional<RewardId> cost;
  std::map<LabelId, std::vector<RewardId>> of_label;
  std::map<TaskId, std::vector<RewardId>> of_task;
};

}  // namespace ftm::ir::lowering
