#pragma once

#include <optional>
#include <string>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"

namespace ftm::frontend {

/// The text of a .ftm file in the one style, checked by `reads_the_same`. Gives nothing after an
/// error, such as one of syntax.
std::optional<std::string> formatted(const Sources& sources, ir::FileId file,
                                     Diagnostics& diagnostics);

/// Whether `text` parses to the same tree as the file, from the same words, with the same comments
/// between them. False if either has a syntax error.
bool reads_the_same(const Sources& sources, ir::FileId file, std::string text);

}  // namespace ftm::frontend
