#pragma once

#include <vector>

#include "backends/export/drawing/figure.h"

namespace ftm::exports::drawing {

/// In pixels, with y growing downwards.
struct Point {
  double x = 0;
  double y = 0;
};

struct Layout {
  /// For each symbol.
  std::vector<Point> centres;
  /// For each link, in order: the control points of a Bézier spline.
  std::vector<std::vector<Point>> routes;
};

/// Around what a part holds, and below that for its name.
constexpr double group_margin = 8;
constexpr double group_heading = 16;

/// Runs Graphviz on boxes of the given sizes, which differ only in width. Throws DrawingError.
Layout lay_out(const Figure& figure, const ir::Model& model,
               const std::function<Point(const Symbol&)>& size_of);

}  // namespace ftm::exports::drawing
