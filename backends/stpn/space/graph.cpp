#include "backends/stpn/space/graph.h"

namespace ftm::stpn {
namespace {

std::vector<bool> spread_from(std::vector<MarkingId> waiting,
                              const std::vector<std::vector<MarkingId>>& neighbours) {
  std::vector<bool> is_found(neighbours.size());
  while (!waiting.empty()) {
    const MarkingId id = waiting.back();
    waiting.pop_back();
    if (is_found[id]) continue;
    is_found[id] = true;
    waiting.insert(waiting.end(), neighbours[id].begin(), neighbours[id].end());
  }
  return is_found;
}

}  // namespace

Graph::Graph(Markings& markings) {
  constexpr std::size_t most_markings = 50'000;
  for (MarkingId id = 0; id < markings.size(); ++id) {
    if (markings.size() > most_markings) {
      throw Refused({}, "a question without an end needs all markings, and there are over 50,000");
    }
    for (const ir::ClockId clock : markings.clocks_of(id)) markings.moves(id, {clock});
  }
  successors_.resize(markings.size());
  predecessors_.resize(markings.size());
  for (MarkingId id = 0; id < markings.size(); ++id) {
    for (const auto& [due, moves] : markings[id].moves) {
      for (const Move& move : moves) {
        successors_[id].push_back(move.target);
        predecessors_[move.target].push_back(id);
      }
    }
  }
}

std::vector<bool> Graph::leading_to(const std::vector<MarkingId>& ends) const {
  return spread_from(ends, predecessors_);
}

std::vector<bool> Graph::following(const std::vector<MarkingId>& starts) const {
  return spread_from(starts, successors_);
}

}  // namespace ftm::stpn
