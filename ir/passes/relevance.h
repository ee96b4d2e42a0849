#pragma once

#include <unordered_set>
#include <vector>

#include "ir/model.h"
#include "ir/standby.h"

namespace ftm::ir {

/// What can change the answer to one of a model's questions, table by table.
struct Relevance {
  std::vector<bool> exprs;
  std::vector<bool> faults;
  std::vector<bool> accelerations;
  std::vector<bool> triggers;
  std::vector<bool> restrictions;
  std::vector<bool> tasks;
  std::vector<bool> crews;
  std::unordered_set<const Action*> actions;
  bool costs = false;
};

Relevance find_relevance(const Model& model, const Standby& standby);

}  // namespace ftm::ir
