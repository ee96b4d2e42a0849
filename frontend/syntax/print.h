#pragma once

#include <string>
#include <string_view>

#include "frontend/syntax/tree.h"

namespace ftm::frontend::syntax {

/// Tidy text that parses to the same tree. The tree must hold nothing broken or invalid.
std::string print(const File& file);

/// On one line.
std::string print(const Expr& expr);

/// The name as a model must spell it: in backquotes unless it is a plain, unreserved word.
std::string quote_name(std::string_view name);

}  // namespace ftm::frontend::syntax
