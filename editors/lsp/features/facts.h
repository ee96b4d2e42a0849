#pragma once

#include <string>
#include <vector>

#include "editors/lsp/project/analysis.h"
#include "frontend/units/units.h"

// What the compiler works out for a declaration, as lines of Markdown.
namespace ftm::lsp {

/// Its value, or its law and mean time. Where instances differ, the first few are listed.
std::vector<std::string> facts_of(const Analysis& analysis, const Definition& definition);

/// A value in hours and kilometres, in the units that people would look for.
std::string in_readable_units(double value, const frontend::Dimension& dimension);

/// Text that Markdown shows as it is, but for its code spans.
std::string as_markdown(std::string_view text);

}  // namespace ftm::lsp
