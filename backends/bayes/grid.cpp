#include "backends/bayes/grid.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "backends/bayes/duration.h"
#include "ir/disjoint_sets.h"

namespace ftm::bayes {
namespace {

/// The most by which a law's distribution may miss the straight line across a first interval.
constexpr double largest_bend = 0.05;
constexpr std::size_t most_echoes = 48;

Cell interval_around(const Grid& grid, double time) {
  const auto next = std::ranges::upper_bound(grid.edges, time);
  return next == grid.edges.end() || next == grid.edges.begin() ? Cell{} : Cell{next[-1], *next};
}

/// Cuts off the empty part of an interval, if that is most of it.
void trim(Grid& grid, double time, bool is_empty_before) {
  const Cell around = interval_around(grid, time);
  const double empty = is_empty_before ? time - around.from : around.to - time;
  if (!around.is_atom() && empty > 0.6 * (around.to - around.from)) grid.add_edge(time);
}

void follow_law(Grid& grid, const Node& node, double switch_time) {
  const Duration law(node.recipe.law);
  if (law.is_atomic()) return;
  const Speeds& speeds = node.speeds;
  const auto below = [&](double time) {
    const double after = std::max(time - switch_time, 0.0);
    return law.at(speeds.before * (time - after) + speeds.after * after).below;
  };
  const std::vector<double> landmarks = law.landmarks();
  const double total = below(grid.edges.back());
  for (std::size_t round = 0; round < landmarks.size(); ++round) {
    double worst = largest_bend * total;
    double best = -1;
    for (const double work : landmarks) {
      const double time = finish_time(speeds, switch_time, work);
      const auto [from, to] = interval_around(grid, time);
      if (from == to) continue;
      const double line = std::lerp(below(from), below(to), (time - from) / (to - from));
      if (std::abs(below(time) - line) <= worst) continue;
      worst = std::abs(below(time) - line);
      best = time;
    }
    if (best < 0) return;
    grid.add_edge(best);
  }
}

/// Whether a clock ends by a mark turns on where its switch lies, sharply so if its law is short or
/// has breaks. Those places are the marks of the switch.
void add_echoes(Grid& grid, const Node& node, const std::set<double>& marks,
                std::set<double>& echoes) {
  const Duration law(node.recipe.law);
  const auto [before, after] = node.speeds;
  const auto echo = [&, before = before, after = after](double mark, double work, bool is_break) {
    const double time = (after * mark - work) / (after - before);
    if (!(time > 0 && time < mark) || echoes.size() >= most_echoes) return;
    const Cell around = interval_around(grid, time);
    if (!is_break && mark - time > (around.to - around.from) / 4) return;
    grid.add_edge(time);
    echoes.insert(time);
  };
  for (const double mark : marks) {
    if (law.breaks().size() <= 8) {
      for (const double work : law.breaks()) echo(mark, work, true);
    }
    for (const double share : {1 - 1e-7, 0.98, 0.5}) {
      echo(mark, law.distribution().quantile(share), false);
    }
  }
}

void shape_to_node(Grid& grid, const Node& node, const Outline& own,
                   std::span<const Outline> outlines) {
  for (const double time : own.atoms) grid.atoms.push_back(grid.add_edge(time));
  if (!node.is_clock()) return;
  for (const double time : own.kinks) grid.kinks.push_back(grid.add_edge(time));
  trim(grid, own.soonest, true);
  trim(grid, own.latest, false);
  if (node.kind != Node::Kind::Wait) return;
  follow_law(grid, node, node.has_switch ? ir::forever : 0);
  if (!node.has_switch) return;
  const std::vector<double>& starts = outlines[node.parents[0]].atoms;
  for (std::size_t i = 0; i < std::min<std::size_t>(starts.size(), 8); ++i) {
    follow_law(grid, node, starts[i]);
  }
}

void finish_grid(Grid& grid) {
  // Far past the likely times, intervals still grow by no more than a factor.
  for (std::size_t i = 1; i + 1 < grid.edges.size(); ++i) {
    const double ratio = grid.edges[i + 1] / grid.edges[i];
    if (ratio > 16) grid.add_edge(grid.edges[i] * std::max(4.0, std::pow(ratio, 0.2)));
  }
  for (std::size_t i = grid.edges.size() - 1; i > 0; --i) {
    const Cell cell{grid.edges[i - 1], grid.edges[i]};
    const auto parts = static_cast<int>(std::ceil(3.9 * (cell.to - cell.from) / grid.edges.back()));
    for (int k = 1; k < parts; ++k) grid.add_edge(std::lerp(cell.from, cell.to, 1.0 * k / parts));
  }
  for (std::vector<double>* times : {&grid.atoms, &grid.kinks}) {
    std::ranges::sort(*times);
    times->erase(std::unique(times->begin(), times->end()), times->end());
  }
}

Grid parameter_grid() {
  Grid grid{.kind = Grid::Kind::Parameter};
  for (int i = -7; i <= 7; ++i) grid.edges.push_back(backends::farthest_score * i / 7);
  return grid;
}

}  // namespace

double Grid::add_edge(double time) {
  const auto next = std::ranges::lower_bound(edges, time - same_time * std::abs(time));
  if (next != edges.end() && *next <= time + same_time * std::abs(time)) return *next;
  return *edges.insert(next, time);
}

Cells Grid::cells(std::size_t parts, std::span<const double> marks) const {
  std::vector<double> cuts{edges.front()};
  for (std::size_t i = 1; i < edges.size(); ++i) {
    for (std::size_t k = 1; k <= parts; ++k) {
      const double share = static_cast<double>(k) / static_cast<double>(parts);
      const double cut = std::lerp(edges[i - 1], edges[i], share);
      if (cut > cuts.back()) cuts.push_back(cut);
    }
  }
  for (const double mark : marks) {
    const auto next = std::ranges::lower_bound(cuts, mark);
    if (next == cuts.end() || *next != mark) cuts.insert(next, mark);
  }
  Cells cells;
  for (std::size_t i = 0; i < cuts.size(); ++i) {
    if (i > 0) cells.push_back({cuts[i - 1], cuts[i]});
    if (std::ranges::binary_search(atoms, cuts[i]) || cuts.size() == 1) {
      cells.push_back({cuts[i], cuts[i]});
    }
  }
  if (kind == Kind::Fine) cells.push_back({cuts.back(), ir::forever});
  return cells;
}

Layout::Layout(const Network& network, std::span<const Grid> grids,
               std::span<const std::size_t> grid_of, std::size_t parts,
               std::span<const double> marks) {
  for (const Grid& grid : grids) {
    cells_.push_back(grid.kind == Grid::Kind::Fine ? grid.cells(parts, marks) : grid.cells(parts));
  }
  Cells& coarse = cells_.emplace_back();
  for (const double mark : marks) coarse.push_back({coarse.empty() ? 0 : coarse.back().to, mark});
  coarse.push_back({marks.back(), ir::forever});
  for (NodeId id = 0; id < network.size(); ++id) {
    const Node& node = network[id];
    const bool has_grid = node.is_fine || node.kind == Node::Kind::Parameter;
    places_.push_back(has_grid ? grid_of[id] : grids.size());
    sizes_.push_back(node.is_discrete() ? node.values.size() : cells(id).size());
  }
}

Grids first_grids(const Network& network, std::span<const Outline> outlines,
                  std::span<const double> marks) {
  ir::DisjointSets sets(network.size());
  for (NodeId id = 0; id < network.size(); ++id) {
    NodeId last = id;
    for (const NodeId parent : network[id].parents) {
      if (!network[parent].is_fine) continue;
      if (network[last].is_fine) sets.unite(last, parent);
      last = parent;
    }
  }
  Grids made{.grid_of = std::vector<std::size_t>(network.size())};
  std::map<NodeId, std::size_t> places;
  for (NodeId id = 0; id < network.size(); ++id) {
    const Node& node = network[id];
    if (!node.is_fine && node.kind != Node::Kind::Parameter) continue;
    const auto [entry, is_new] = places.try_emplace(sets.find(id), made.grids.size());
    made.grid_of[id] = entry->second;
    if (is_new) made.grids.push_back(node.is_fine ? Grid{.edges = {0}} : parameter_grid());
    if (!node.is_fine) continue;
    Grid& grid = made.grids[entry->second];
    if (is_new)
      std::ranges::copy_if(marks, std::back_inserter(grid.edges), [](double t) { return t > 0; });
    shape_to_node(grid, node, outlines[id], outlines);
  }
  for (Grid& grid : made.grids) {
    if (grid.kind == Grid::Kind::Fine && grid.edges.size() > 1) finish_grid(grid);
  }
  std::vector<std::set<double>> echoes(network.size());
  for (std::size_t id = network.size(); id-- > 0;) {
    const Node& node = network[id];
    if (node.is_fine || node.has_switch) echoes[id].insert(marks.begin(), marks.end());
    for (const NodeId parent : node.parents) {
      if (network[parent].is_fine) echoes[parent].insert(echoes[id].begin(), echoes[id].end());
    }
    if (node.kind != Node::Kind::Wait || !node.has_switch) continue;
    const NodeId start = node.parents[0];
    if (outlines[start].is_diffuse) {
      add_echoes(made.grids[made.grid_of[start]], node, echoes[id], echoes[start]);
    }
  }
  return made;
}

}  // namespace ftm::bayes
