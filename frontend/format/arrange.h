#pragma once

#include <span>
#include <string>
#include <string_view>

#include "frontend/syntax/scan.h"

namespace ftm::frontend::format {

/// The text of a file without syntax errors in the one style. Its tokens have their braces paired.
std::string arrange(std::string_view text, std::span<const syntax::Token> tokens);

}  // namespace ftm::frontend::format
