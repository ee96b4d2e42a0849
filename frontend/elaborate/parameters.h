#pragma once

#include <optional>

#include "frontend/elaborate/context.h"

// Constants and parameters, with their types.
namespace ftm::frontend {

/// A constant or parameter of a file, under the job's settings.
Value value_of(Context& context, const Symbol& symbol);

Value value_of(const Scope& scope, const syntax::Constant& constant);

/// The items of an array share it.
struct ArgumentCell {
  CellId cell = 0;
  ir::Span span;
};

/// A parameter of the component that `scope` is in. It is unknown with neither argument nor
/// default.
Value value_of(const Scope& scope, const syntax::Parameter& parameter, const Scope& caller,
               const std::optional<ArgumentCell>& argument);

}  // namespace ftm::frontend
