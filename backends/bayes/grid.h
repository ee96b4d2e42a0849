#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "backends/bayes/network.h"
#include "backends/bayes/outline.h"

namespace ftm::bayes {

/// A state of a continuous node: an interval, or one time. An interval has its upper end, unless
/// that is the next cell. The last cell of a time is all that is past the horizon, never included.
struct Cell {
  double from = 0;
  double to = 0;

  bool is_atom() const { return from == to; }
  double middle() const { return (from + to) / 2; }
};

using Cells = std::vector<Cell>;

/// The partition that some nodes share. Gates on one partition lose nothing.
struct Grid {
  enum class Kind { Fine, Parameter };

  Kind kind = Kind::Fine;
  /// In order, like the others, which are among them.
  std::vector<double> edges;
  std::vector<double> atoms;
  std::vector<double> kinks;

  /// Returns the edge, which may be one that was there and differs by rounding.
  double add_edge(double time);
  /// With each interval cut into `parts`, and then at the `marks`.
  Cells cells(std::size_t parts, std::span<const double> marks = {}) const;
};

/// The states of all the nodes of a network.
class Layout {
 public:
  /// `grid_of` has an index into `grids` for each fine or parameter node.
  Layout(const Network& network, std::span<const Grid> grids, std::span<const std::size_t> grid_of,
         std::size_t parts, std::span<const double> marks);

  /// Not for a discrete node.
  const Cells& cells(NodeId id) const { return cells_[places_[id]]; }
  const std::vector<std::size_t>& sizes() const { return sizes_; }

 private:
  std::vector<Cells> cells_;
  std::vector<std::size_t> places_;
  std::vector<std::size_t> sizes_;
};

struct Grids {
  std::vector<Grid> grids;
  std::vector<std::size_t> grid_of;
};

/// A grid for each parameter and each connected set of fine nodes. It has an edge at each of the
/// sorted `marks`, at each atom, and wherever a law would be hidden in an interval.
Grids first_grids(const Network& network, std::span<const Outline> outlines,
                  std::span<const double> marks);

}  // namespace ftm::bayes
