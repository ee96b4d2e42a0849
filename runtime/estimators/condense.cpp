#include "runtime/estimators/condense.h"

#include <array>
#include <cmath>
#include <numbers>

namespace ftm::runtime {
namespace {

constexpr std::size_t nodes_per_stretch = 12;

void append_nodes(std::span<const WeightedPoint> stretch, std::vector<WeightedPoint>& nodes) {
  const double middle = (stretch.front().at + stretch.back().at) / 2;
  const double half = (stretch.back().at - stretch.front().at) / 2;
  std::array<double, nodes_per_stretch> moments{};
  for (const WeightedPoint& point : stretch) {
    const double x = half > 0 ? (point.at - middle) / half : 0;
    double polynomial = point.weight;
    double next = point.weight * x;
    for (double& moment : moments) {
      moment += polynomial;
      const double after = 2 * x * next - polynomial;
      polynomial = next;
      next = after;
    }
  }
  for (std::size_t node = 0; node < nodes_per_stretch; ++node) {
    const double angle = std::numbers::pi * (static_cast<double>(node) + 0.5) / nodes_per_stretch;
    double weight = moments[0];
    for (std::size_t k = 1; k < nodes_per_stretch; ++k) {
      weight += 2 * moments[k] * std::cos(static_cast<double>(k) * angle);
    }
    nodes.push_back({middle + half * std::cos(angle), weight / nodes_per_stretch});
  }
}

}  // namespace

std::vector<WeightedPoint> condensed(std::span<const WeightedPoint> points, double width) {
  std::vector<WeightedPoint> nodes;
  for (std::size_t first = 0; first < points.size();) {
    std::size_t end = first + 1;
    while (end < points.size() && points[end].at - points[first].at <= width) ++end;
    const auto stretch = points.subspan(first, end - first);
    if (stretch.size() > 2 * nodes_per_stretch) {
      append_nodes(stretch, nodes);
    } else {
      nodes.insert(nodes.end(), stretch.begin(), stretch.end());
    }
    first = end;
  }
  return nodes;
}

}  // namespace ftm::runtime
