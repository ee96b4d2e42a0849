#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "backends/bayes/grid.h"
#include "backends/common/priors.h"

namespace ftm::bayes {

/// A node's conditional chances. It has a row for each choice of its parents' states, of which the
/// last changes fastest, and a row holds a run of neighbouring states.
struct Table {
  std::vector<std::uint32_t> first_states;
  /// Where each row begins in `chances`, and where the last ends. Empty if each row is sure of its
  /// first state.
  std::vector<std::size_t> offsets;
  std::vector<double> chances;
};

/// A time is taken to be uniform within its interval, and a parameter to lie in its middle.
Table make_table(const Network& network, const Layout& layout, NodeId id,
                 std::span<const backends::PriorLaw> priors);

/// The states in a usual row, without making the table.
double row_width(const Node& node, std::size_t size);

}  // namespace ftm::bayes
