#pragma once

#include <vector>

#include "ir/model.h"

namespace ftm::frontend::lint {

/// For each fault, whether a failure, gate, alarm, task, cost, transition or measure reads it, or
/// it acts on a fault of which that is true.
std::vector<bool> faults_that_matter(const ir::Model& model);

}  // namespace ftm::frontend::lint
