#pragma once

#include <initializer_list>
#include <memory>
#include <string_view>

#include "frontend/elaborate/calls.h"
#include "frontend/field/field.h"

namespace ftm::frontend::field {

/// A LogRef; poison after an error, and if one of its values is unknown.
Value value_of_log(Context& context, const Symbol& symbol);

/// Null after an error, such as the lack of one of the roles, and for poison.
std::shared_ptr<const Log> expect_log(const Scope& scope, const Operand& operand,
                                      std::initializer_list<std::string_view> roles);

/// Null where no log is to be read, and a stand-in will do.
Provider* provider_for(const Scope& scope);

/// `Pump.seal` or the name of a constant: the statement in which the span lies.
std::string statement_name(const Scope& scope, ir::Span span);

/// A call of `fit`.
Value evaluate_fit(const CallSite& site);

}  // namespace ftm::frontend::field
