#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/elaborate/context.h"

// From a value to what its place calls for. Each gives nothing after an error, which it reports,
// and for poison. Those that give a constant also give nothing for an unknown value.
namespace ftm::frontend {

/// `wanted` has its article.
Poison wrong_kind(const Scope& scope, const Operand& operand, std::string_view wanted,
                  std::string cure = {});

std::optional<ir::ExprId> expect_event(const Scope& scope, const Operand& operand);

/// The component's `fails when`, through Op::PartFailure.
Value failure_of(const Scope& scope, const Instance& instance, ir::Span span);

std::optional<Quantity> expect_quantity(const Scope& scope, const Operand& operand);

bool check_dimension(const Scope& scope, const Dimension& found, const Dimension& wanted,
                     ir::Span span);

/// In the place of time it also takes distance, which it converts by the `usage` in force.
std::optional<Quantity> expect_quantity(const Scope& scope, const Operand& operand,
                                        const Dimension& wanted);

/// The `usage` in force, in km/h.
std::optional<double> expect_speed(const Scope& scope, ir::Span span);

enum class Sign { Any, NotNegative, Positive };

/// Finite. `what` names it in messages: `the shape`.
std::optional<double> expect_constant(const Scope& scope, const Operand& operand,
                                      const Dimension& wanted, Sign sign, std::string_view what);

/// The same, and neither so large nor so small that a product of two would overflow.
std::optional<double> expect_moderate(const Scope& scope, const Operand& operand,
                                      const Dimension& wanted, Sign sign, std::string_view what);

/// A value that may depend on the state, but is finite and not negative while `when` holds. After
/// an error, a stand-in.
ir::ExprId expect_magnitude(const Scope& scope, const Quantity& quantity, ir::Span span,
                            std::string_view what, ir::ExprId when = ir::always);

/// Unlike the others, it lets `forever` pass.
std::optional<double> constant_of(const Scope& scope, const Quantity& quantity, ir::Span span,
                                  std::string_view what);

std::optional<double> expect_probability(const Scope& scope, const Operand& operand);

/// A probability that may depend on the state.
std::optional<Quantity> expect_varying_probability(const Scope& scope, const Operand& operand);

/// A whole number from `least` to `most`.
std::optional<std::size_t> expect_count(const Scope& scope, const Operand& operand,
                                        std::size_t least, std::size_t most, std::string_view what);

/// The whole number that `value` is, but for rounding.
std::optional<double> whole_number(double value);

/// For messages: `2.5`, `-3 h`.
std::string show(double value, const Dimension& dimension = {});

}  // namespace ftm::frontend
