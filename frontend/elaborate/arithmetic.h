#pragma once

#include <optional>
#include <span>

#include "frontend/elaborate/context.h"

// Arithmetic on constants, on the state and on measures, with its dimensions.
namespace ftm::frontend {

Value evaluate_chain(const Scope& scope, const syntax::Arithmetic& chain);
Value evaluate_negate(const Scope& scope, const syntax::Negate& negate, ir::Span span);
Value evaluate_power(const Scope& scope, const syntax::Power& power, ir::Span span);

/// For Add, Subtract, Min and Max, whose operands have one dimension.
Value combine_alike(const Scope& scope, ir::Op op, std::span<const Operand> operands,
                    ir::Span span);

/// For Exp, Ln, Sqrt and Abs.
Value apply_function(const Scope& scope, ir::Op op, const Operand& operand, ir::Span span);

/// The option that `choice`, a node of the model, picks.
Value select_quantity(const Scope& scope, ir::ExprId choice, std::span<const Operand> options,
                      ir::Span span);

/// The dimension that all operands must have. Nothing unless they are quantities that have it.
std::optional<Dimension> common_dimension(const Scope& scope, std::span<const Operand> operands);

/// Whether measures can stand in one formula: no tables, and curves on the same points.
bool can_combine(const Scope& scope, std::span<const Operand> operands, ir::Span span);

Value finite_or_poison(const Scope& scope, const Quantity& quantity, ir::Span span);

}  // namespace ftm::frontend
