#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "ir/model.h"

namespace ftm::ir {

/// An operand of one or more spare gates, with what sleeps and wakes along with it.
struct StandbyUnit {
  /// The operand.
  ExprId failure = never;
  /// The Op::Spare nodes that can claim it, in order of declaration.
  std::vector<ExprId> claimants;
  /// The faults and spare gates in it, except those within an inner spare gate's units. A whole
  /// part has its own and its parts'; any other event has those that it reads.
  std::vector<FaultId> faults;
  std::vector<ExprId> inner_spares;
};

struct Standby {
  std::vector<StandbyUnit> units;
  /// For each Op::Spare node, the unit of each operand.
  std::map<ExprId, std::vector<std::size_t>> units_of;
  /// The faults and spare gates in units that the top event also reads outside any spare gate.
  /// They are never dormant.
  std::vector<FaultId> faults_in_service;
  std::vector<ExprId> spares_in_service;
};

Standby analyse_standby(const Model& model);

}  // namespace ftm::ir
