#pragma once

#include <optional>
#include <vector>

#include "editors/lsp/project/project.h"

namespace ftm::lsp {

/// At most one edit, over the lines that change. Nothing if the document cannot be formatted.
std::optional<std::vector<TextEdit>> formatting_of(const Document& document);

}  // namespace ftm::lsp
