#pragma once

#include <map>
#include <vector>

#include "ir/network.h"

namespace ftm::ir::lowering {

/// The rewards that tasks earn. What no question asks for has none.
struct Ledger {
  /// One for each way in which the questions split the cost.
  std::map<const Pay*, std::vector<RewardId>> of_payment;
  std::map<LabelId, std::vector<RewardId>> of_label;
  std::map<TaskId, std::vector<RewardId>> of_task;
};

}  // namespace ftm::ir::lowering
