#pragma once

#include <string_view>

#include "backends/export/drawing/figure.h"

namespace ftm::exports::drawing {

/// A shape as SVG paths, which hang from the point (0, 0).
struct Glyph {
  /// For style sheets and scripts.
  std::string_view name;
  std::string_view outline;
  /// Strokes on top of the outline.
  std::string_view strokes;
  std::string_view fill = "#ffffff";
};

/// Every shape lies within these.
constexpr double glyph_width = 56;
constexpr double glyph_height = 40;

/// The symbols of the Fault Tree Handbook (NUREG-0492), and the usual ones of dynamic trees.
Glyph glyph_of(Shape shape);

}  // namespace ftm::exports::drawing
