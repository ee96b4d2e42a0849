#include "backends/export/petri/layout.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/disjoint_sets.h"

namespace ftm::exports {
namespace {

constexpr int page_margin = 100;
constexpr int row_pitch = 110;
constexpr int lane_pitch = 16;
constexpr int letter_width = 7;

/// A column for each node: transitions in the even ones, and each node just after the first that
/// leads to it. `order` gets the nodes as they are met.
std::vector<int> columns_of(const PetriNet& net, const std::vector<NetLayout::Arc>& arcs,
                            std::vector<std::size_t>& order) {
  const std::size_t places = net.places.size();
  std::vector<std::vector<std::size_t>> successors(places + net.transitions.size());
  std::vector<bool> is_fed(successors.size());
  for (const NetLayout::Arc& arc : arcs) {
    successors[arc.from].push_back(arc.to);
    is_fed[arc.to] = true;
  }
  std::vector<int> columns(successors.size(), -1);
  const auto meet = [&](std::size_t node, int column) {
    if (columns[node] >= 0) return;
    columns[node] = column;
    order.push_back(node);
  };
  std::size_t next = 0;
  const auto spread = [&] {
    for (; next < order.size(); ++next) {
      for (const std::size_t node : successors[order[next]]) meet(node, columns[order[next]] + 1);
    }
  };
  for (std::size_t node = places; node < columns.size(); ++node) {
    if (!is_fed[node]) meet(node, 0);
  }
  for (std::size_t node = 0; node < places; ++node) {
    if (!is_fed[node] || net.places[node].tokens > 0) meet(node, 1);
  }
  for (std::size_t node = 0; spread(), node < places; ++node) meet(node, 1);
  return columns;
}

struct NetBlock {
  std::vector<std::size_t> nodes;
  std::vector<NetLayout::Arc*> arcs;
  Spot size;
};

/// Places the block's nodes and bends with its corner at the origin.
void arrange(NetBlock& block, const PetriNet& net, const std::vector<int>& columns,
             std::vector<Spot>& spots) {
  std::size_t letters = 0;
  int first = 1;
  for (const std::size_t node : block.nodes) {
    const bool is_place = node < net.places.size();
    letters = std::max(letters, (is_place ? net.places[node].label
                                          : net.transitions[node - net.places.size()].label)
                                    .size());
    first = std::min(first, columns[node]);
  }
  const int pitch = std::clamp(letter_width * static_cast<int>(letters) + 30, 130, 330);
  std::map<std::size_t, std::size_t> feeders;
  for (const NetLayout::Arc* arc : block.arcs) {
    if (columns[arc->from] + 1 == columns[arc->to]) feeders.try_emplace(arc->to, arc->from);
  }
  std::map<int, std::vector<std::size_t>> by_column;
  for (const std::size_t node : block.nodes) by_column[columns[node]].push_back(node);
  for (auto& [column, nodes] : by_column) {
    const auto wish = [&](std::size_t node) {
      return feeders.contains(node) ? spots[feeders[node]].y : 0;
    };
    std::ranges::stable_sort(nodes, {}, wish);
    int free = 0;
    for (const std::size_t node : nodes) {
      spots[node] = {(column - first) * pitch, std::max(free, wish(node))};
      free = spots[node].y + row_pitch;
    }
    block.size = {(column - first + 1) * pitch, std::max(block.size.y, free)};
  }
  const auto span = [&](const NetLayout::Arc* arc) {
    return std::abs(columns[arc->from] - columns[arc->to]);
  };
  std::ranges::stable_sort(block.arcs, {}, span);
  int lanes = 0;
  for (NetLayout::Arc* arc : block.arcs) {
    if (span(arc) == 1) continue;
    const int lane = block.size.y - row_pitch / 2;
    const int gutter = 36 + 6 * (lanes++ % 5);
    const Spot from = spots[arc->from];
    const Spot to = spots[arc->to];
    arc->bends = {{from.x + gutter, from.y + 12},
                  {from.x + gutter, lane},
                  {to.x - gutter, lane},
                  {to.x - gutter, to.y + 12}};
    block.size.y += lane_pitch;
  }
}

}  // namespace

NetLayout::NetLayout(const PetriNet& net) : nodes(net.places.size() + net.transitions.size()) {
  ir::DisjointSets linked(nodes.size());
  for (std::size_t id = 0; id < net.transitions.size(); ++id) {
    const std::size_t node = net.places.size() + id;
    for (const auto& [place, count] : net.transitions[id].inputs)
      arcs.push_back({place, node, count});
    for (const auto& [place, count] : net.transitions[id].outputs)
      arcs.push_back({node, place, count});
  }
  const auto narrow = [](std::size_t node) { return static_cast<std::uint32_t>(node); };
  for (const Arc& arc : arcs) linked.unite(narrow(arc.from), narrow(arc.to));
  std::vector<std::size_t> order;
  const std::vector<int> columns = columns_of(net, arcs, order);

  std::map<std::uint32_t, std::size_t> numbers;
  for (std::size_t node = 0; node < nodes.size(); ++node)
    numbers.try_emplace(linked.find(narrow(node)), numbers.size());
  std::vector<NetBlock> blocks(numbers.size());
  for (const std::size_t node : order)
    blocks[numbers[linked.find(narrow(node))]].nodes.push_back(node);
  for (Arc& arc : arcs) blocks[numbers[linked.find(narrow(arc.from))]].arcs.push_back(&arc);
  double area = 0;
  for (NetBlock& block : blocks) {
    arrange(block, net, columns, nodes);
    area += 1.0 * block.size.x * block.size.y;
  }

  // Row by row, on a page about as wide as it is high.
  const int width = std::max(1200, static_cast<int>(1.3 * std::sqrt(area)));
  Spot corner{page_margin, 2 * page_margin};
  int bottom = corner.y;
  for (const NetBlock& block : blocks) {
    if (corner.x > page_margin && corner.x + block.size.x > width + page_margin)
      corner = {page_margin, bottom};
    const auto move = [&corner](Spot& spot) { spot = {spot.x + corner.x, spot.y + corner.y}; };
    for (const std::size_t node : block.nodes) move(nodes[node]);
    for (Arc* arc : block.arcs) std::ranges::for_each(arc->bends, move);
    bottom = std::max(bottom, corner.y + block.size.y + 20);
    corner.x += block.size.x + 40;
  }
}

}  // namespace ftm::exports
