#pragma once

#include <string_view>

#include "frontend/elaborate/context.h"

namespace ftm::frontend {

/// A measure hides a member or parameter, that hides a constant, and that a unit.
Value look_up(const Scope& scope, const syntax::Name& name);

/// Whether it is a member, parameter or constant.
bool is_declared(const Scope& scope, std::string_view name);

/// For a factor of a product. A fault, gate, part or alarm cannot be meant there, so it does not
/// hide a unit.
Operand evaluate_factor(const Scope& scope, const syntax::Expr& expr);

Value evaluate_field(const Scope& scope, const syntax::Field& field);

/// The number of a named phase, or nothing after an error.
std::optional<int> phase_named(const Scope& scope, ir::FaultId id, const syntax::Name& name);

}  // namespace ftm::frontend
