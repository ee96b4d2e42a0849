#pragma once

#include <map>
#include <string>
#include <vector>

#include "ir/model.h"

namespace ftm::ir {

/// The row to which each cost of a model belongs. Without a split, all belong to `cost`.
struct CostRows {
  /// By their place in the model that they were made for.
  std::map<const Pay*, std::string> payments;
  /// For each of Model::running_costs.
  std::vector<std::string> running;
};

CostRows cost_rows(const Model& model, Question::Split split);

}  // namespace ftm::ir
