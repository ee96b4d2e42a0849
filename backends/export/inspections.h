#pragma once

#include <map>
#include <string>

#include "ir/model.h"

namespace ftm::exports {

/// A task as one of Galileo's inspections, which restores all its faults if it finds any worn.
struct Inspection {
  /// Such as `2insp4`.
  std::string kind;
  /// For each fault, how many stages must have passed for it to be found.
  std::map<ir::FaultId, int> thresholds;
};

/// Throws Inexpressible if the task does anything else.
Inspection as_inspection(const ir::Model& model, const ir::Task& task);

}  // namespace ftm::exports
