#pragma once

#include <optional>
#include <vector>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// `EXPR given (EVENT at TIME, ...)`: each question in the expression gets the evidence.
Value evaluate_given(const Scope& scope, const syntax::Given& given, ir::Span span);

/// Adds a question like this one for each fault, alarm, gate and part, or for those in `only`.
/// Nothing after an error.
std::optional<std::vector<ir::Suspect>> suspects_for(const Scope& scope,
                                                     const ir::Question& question,
                                                     const syntax::Expr* only);

}  // namespace ftm::frontend
