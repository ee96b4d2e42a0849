#pragma once

#include "backends/exact/diagram/logic.h"

namespace ftm::exact {

/// An equal function whose diagram is cheaper to build: nested gates are merged, what alternatives
/// have in common is factored out, and variables that always occur together get a gate.
Function rewrite(Function function);

/// An equal function in which each independent group of a conjunction's operands has its own gate.
Function group_operands(const Function& function);

}  // namespace ftm::exact
