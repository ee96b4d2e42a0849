#pragma once

#include <functional>
#include <string>

#include "backends/export/drawing/figure.h"

namespace ftm::exports::drawing {

/// The attributes of each thing in a graph, without brackets.
struct DotStyle {
  std::function<std::string(ir::PartId)> group;
  std::function<std::string(const Symbol&)> node;
  std::function<std::string(const Link&)> edge;
};

/// The statements of a graph: the node `nI` for symbol I, within the clusters of its parts, and
/// an edge for each link, in order.
std::string dot_statements(const Figure& figure, const ir::Model& model, const DotStyle& style);

}  // namespace ftm::exports::drawing
