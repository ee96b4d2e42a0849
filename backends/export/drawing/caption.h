#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "backends/export/drawing/figure.h"

// The user's text, made to fit a box.
namespace ftm::exports::drawing {

/// Without the characters that XML forbids; line ends stay.
std::string printable(std::string_view text);

/// In letters of average width. It does not depend on the fonts of this machine.
std::size_t width_of_text(std::string_view text);

/// Broken after spaces and signs where that can be done. If it is too long, it ends in `…`.
std::vector<std::string> wrapped(std::string_view text, std::size_t width, std::size_t lines);

/// The names and the description of a symbol, in full.
std::string tooltip_of(const Symbol& symbol);

/// `door[2]: Door`
std::string heading_of(const ir::Model& model, ir::PartId part);

}  // namespace ftm::exports::drawing
