#pragma once

#include <string>
#include <vector>

#include "frontend/source/diagnostic.h"
#include "frontend/source/sources.h"

namespace ftm::frontend {

enum class Colour { Off, On };

/// The message, its lines of source with carets, its notes and its cure. Ends with a line end.
std::string render_text(const Diagnostic& diagnostic, const Sources& sources,
                        Colour colour = Colour::Off);

/// Each followed by an empty line. Past the first 50, the rest are only counted.
std::string render_text(const std::vector<Diagnostic>& diagnostics, const Sources& sources,
                        Colour colour = Colour::Off);

/// A JSON array of objects with `code`, `severity`, `message`, `labels` (the primary one first,
/// each with `file`, `line`, `column`, `end_line`, `end_column` and `text`), `notes` and `cure`.
std::string render_json(const std::vector<Diagnostic>& diagnostics, const Sources& sources);

/// The page that `ftm explain` shows.
std::string render_explanation(const Code& code);

}  // namespace ftm::frontend
