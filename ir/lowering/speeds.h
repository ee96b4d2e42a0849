#pragma once

#include <vector>

#include "ir/lowering/events.h"

namespace ftm::ir::lowering {

/// For each fault, the speed of its clock under dormancy and acceleration.
std::vector<ExprId> lower_speeds(const Model& model, const Standby& standby, Events& events,
                                 Builder& builder);

/// For each fault, whether its failure now would break a restriction.
std::vector<ExprId> lower_restrictions(const Model& model, Events& events, Builder& builder);

}  // namespace ftm::ir::lowering
