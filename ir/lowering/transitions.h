#pragma once

#include "ir/lowering/causes.h"
#include "ir/lowering/events.h"
#include "ir/lowering/ledger.h"

namespace ftm::ir::lowering {

/// Adds the clocks and rules that move tokens. Each bears its transition's name, but for the rule
/// that draws one among several immediate transitions.
void lower_transitions(const Model& model, const Ledger& ledger, Events& events, Causes& causes,
                       Builder& builder);

}  // namespace ftm::ir::lowering
