#pragma once

#include "frontend/names/reporter.h"
#include "ir/model.h"

// Checks that need the whole flattened model. It may hold stand-ins for what is in error.
namespace ftm::frontend {

/// Units that overlap, and primaries that are shared.
void check_spares(const ir::Model& model, Reporter& reporter);

/// Faults whose `dormant` is void, as the top event reads them outside their spare gate.
void warn_of_lost_dormancy(const ir::Model& model, Reporter& reporter);

/// Restrictions on events that can begin without a fault moving.
void check_restrictions(const ir::Model& model, Reporter& reporter);

/// Loops that take no time and, once entered, surely never end.
void check_loops(const ir::Model& model, Reporter& reporter);

/// Triggers and claims whose order within one instant can change the outcome.
void warn_of_ties(const ir::Model& model, Reporter& reporter);

}  // namespace ftm::frontend
