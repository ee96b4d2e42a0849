#pragma once

#include <optional>
#include <vector>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// A time or a distance stands for `fixed`.
std::optional<LawValue> expect_law(const Scope& scope, const Operand& operand);

/// A law in hours that always gives a time, so not `probability`.
std::optional<ir::Law> expect_duration(const Scope& scope, const Operand& operand);

struct Lifetime {
  std::vector<ir::Phase> phases;
  Context::Certainty certainty = Context::Certainty::Nothing;
};

/// The working phases of a fault; stand-ins where they are not known.
Lifetime expect_lifetime(const Scope& scope, const Operand& operand);

LawValue single_law(ir::Law law, bool in_distance);

}  // namespace ftm::frontend
