#pragma once

#include <functional>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

Poison report_long_list(const Scope& scope, ir::Span span);

Value evaluate_list(const Scope& scope, const syntax::List& list, ir::Span span);

/// Both ends are included, the last even if the steps do not meet it.
Value evaluate_range(const Scope& scope, const syntax::Range& range, ir::Span span);

Value evaluate_index(const Scope& scope, const syntax::Index& index);

/// Applies `step` to the value of `object` or, after `[*]`, to each of its items.
Value for_each_spread(const Scope& scope, const syntax::Expr& object,
                      const std::function<Value(const Operand&)>& step);

}  // namespace ftm::frontend
