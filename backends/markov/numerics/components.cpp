#include "backends/markov/numerics/components.h"

#include <algorithm>
#include <limits>
#include <vector>

namespace ftm::markov {

// Tarjan's algorithm, with a state's height on the stack as its index.
void for_each_component(const Sparse& graph, const Terms& roots,
                        const std::function<void(std::span<std::uint32_t>)>& visit) {
  constexpr std::uint32_t unseen = 0;
  constexpr std::uint32_t finished = std::numeric_limits<std::uint32_t>::max();
  struct Frame {
    std::uint32_t state;
    std::uint32_t height;
    std::uint32_t next_entry = 0;
  };
  std::vector<std::uint32_t> lowest(graph.rows(), unseen);
  std::vector<std::uint32_t> stack;
  std::vector<Frame> path;
  const auto enter = [&](std::uint32_t state) {
    stack.push_back(state);
    lowest[state] = static_cast<std::uint32_t>(stack.size());
    path.push_back({state, lowest[state]});
  };
  for (const Term& root : roots) {
    if (lowest[root.index] == unseen) enter(root.index);
    while (!path.empty()) {
      Frame& frame = path.back();
      const auto row = graph.row(frame.state);
      for (; frame.next_entry < row.size(); ++frame.next_entry) {
        const std::uint32_t other = lowest[row[frame.next_entry].column];
        if (other == unseen) break;
        lowest[frame.state] = std::min(lowest[frame.state], other);
      }
      if (frame.next_entry < row.size()) {
        enter(row[frame.next_entry].column);
        continue;
      }
      if (lowest[frame.state] == frame.height) {
        const std::span members = std::span(stack).subspan(frame.height - 1);
        for (const std::uint32_t member : members) lowest[member] = finished;
        visit(members);
        stack.resize(frame.height - 1);
      }
      path.pop_back();
    }
  }
}

}  // namespace ftm::markov
