#pragma once

#include <optional>
#include <span>

#include "frontend/elaborate/calls.h"

namespace ftm::frontend::field {

/// `growth` and the measures of its curve.
std::span<const Function> growth_functions();

/// `failures` and `time_to` are also measures of a growth curve. Nothing for any other call.
std::optional<Value> as_growth_measure(const CallSite& site);

Value evaluate_growth(const CallSite& site);
Value evaluate_fleet(const CallSite& site);

/// The days since 1970 of a text such as `"2027-06-30"`.
std::optional<double> expect_day(const Scope& scope, const Operand& operand);

}  // namespace ftm::frontend::field
