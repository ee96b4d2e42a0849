#pragma once

#include <vector>

#include "ir/lowering/events.h"
#include "ir/lowering/faults.h"
#include "ir/lowering/ledger.h"

namespace ftm::ir::lowering {

/// Adds the tasks and crews. Returns, for each part, whether a task has taken it offline.
std::vector<ExprId> lower_tasks(const Model& model, const Ledger& ledger, Events& events,
                                Faults& faults, Builder& builder);

}  // namespace ftm::ir::lowering
