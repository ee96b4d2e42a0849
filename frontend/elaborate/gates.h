#pragma once

#include <string_view>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// Gives each gate with a memory in `expr` its entry in the model's tables. Their order decides
/// ties, so this is done in order of declaration, ahead of evaluation. If the whole expression is
/// such a gate, it is called `name`.
void declare_gates(const Scope& scope, const syntax::Expr& expr, std::string_view name = {});

/// For the inputs of whatever has a memory: `chance` may not draw there.
Scope without_draws(Scope scope);

/// Reports the second of two equal items, unless they may be samples of different ones.
bool has_repeats(const Scope& scope, const std::vector<ir::ExprId>& events,
                 const std::vector<Operand>& sources);

}  // namespace ftm::frontend
