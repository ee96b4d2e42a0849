#pragma once

#include <optional>

#include "frontend/elaborate/context.h"
#include "ir/uncertainty.h"

namespace ftm::frontend {

struct PriorValue {
  ir::Prior prior;
  Dimension dimension;
  /// The value for a model that is not drawn. Of an `empirical` law it is the middle value, and of
  /// a `normal` one the mean before the cut.
  double mean = 0;
};

/// The law of a parameter, in any dimension.
std::optional<PriorValue> read_prior(const Scope& scope, const syntax::Expr& law);

/// Whether it is the call of a law that a parameter can have.
bool is_prior_call(const syntax::Expr& expr);

}  // namespace ftm::frontend
