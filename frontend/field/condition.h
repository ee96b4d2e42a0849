#pragma once

#include <optional>
#include <vector>

#include "frontend/elaborate/context.h"
#include "frontend/field/field.h"

// The expressions of a log. Each gives nothing after an error, and for a value that is unknown.
namespace ftm::frontend::field {

/// A name, a text, `sheet()` or `file()`.
std::optional<Column> read_column(const Scope& scope, const syntax::Expr& expr);

std::optional<Condition> read_condition(const Scope& scope, const syntax::Expr& expr);

/// One text, or a list of them. A whole number stands for its digits.
std::optional<std::vector<Phrase>> read_texts(const Scope& scope, const syntax::Expr& expr);

/// Reports a text that is not a date with its year first, the one spelling that is never in doubt.
bool check_date(const Scope& scope, const Phrase& phrase);

}  // namespace ftm::frontend::field
