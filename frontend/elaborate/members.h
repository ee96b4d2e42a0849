#pragma once

#include "frontend/elaborate/context.h"

// From the members of an instance to IR, in three steps.
namespace ftm::frontend {

/// First, in order of declaration: takes entries for its alarm and its gates with a memory.
void declare_member(const Scope& scope, const syntax::Member& member);

/// Then, on demand: what its name stands for. Poison for a member that is not a value.
Value member_value(const Scope& scope, const syntax::Member& member);

/// The same for faults, whose entries in the model get their laws.
void fill_in_faults(const Scope& scope, const syntax::Fault& text, ir::FaultId first,
                    std::size_t count);

/// Last, in order of declaration again: adds gates, dependencies and maintenance to the model.
void emit_member(const PlacedMember& placed);

/// Parts stand for all their faults if `parts_too`. Gives nothing after an error.
std::optional<std::vector<ir::FaultId>> expect_faults(const Scope& scope,
                                                      const std::vector<syntax::Expr>& targets,
                                                      bool parts_too);

}  // namespace ftm::frontend
