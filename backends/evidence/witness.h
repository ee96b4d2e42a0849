#pragma once

#include "backends/common/evidence.h"
#include "ir/model.h"

// Witnesses let an engine that knows nothing of evidence remember what was seen. Each is a fault
// that is failed from the start, and a task that restores it. These tasks come after all others,
// so they see an instant once it is over.
namespace ftm::evidence {

/// An event that holds for good from `seen.time` on if the observation was true, and else never.
ir::ExprId witness_at(ir::Model& model, const ir::Observation& seen);

/// An event that holds for good from the first onset of this one. Call it before `witness_at`.
ir::ExprId witness_ever(ir::Model& model, ir::ExprId event, ir::Span span);

}  // namespace ftm::evidence
