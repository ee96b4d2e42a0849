#pragma once

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

Value evaluate_comparison(const Scope& scope, const syntax::Comparison& comparison, ir::Span span);

/// `f is worn`
Value evaluate_is(const Scope& scope, const syntax::Is& test);

}  // namespace ftm::frontend
