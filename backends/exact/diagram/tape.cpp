#include "backends/exact/diagram/tape.h"

namespace ftm::exact {
namespace {

/// Lays out a module's nodes as steps whose operands are values: rows, or earlier steps.
class StepWriter {
 public:
  StepWriter(const Diagram& diagram, Tape& tape)
      : diagram_(diagram), tape_(tape), values_(2 * diagram.events()) {}

  std::uint32_t write() {
    std::vector<bool> wanted(values_.size());
    wanted[diagram_.root] = true;
    std::vector<std::vector<bool>> wanted_nodes(diagram_.modules.size());
    for (std::size_t i = diagram_.modules.size(); i-- > 0;) wanted_nodes[i] = mark(i, wanted);
    for (std::uint32_t row = 0; row < tape_.first_scratch; ++row) values_[row] = row;
    for (std::size_t i = 0; i < diagram_.modules.size(); ++i) write(i, wanted_nodes[i]);
    return values_[diagram_.root];
  }

 private:
  std::vector<bool> mark(std::size_t index, std::vector<bool>& wanted) const {
    const Module& module = diagram_.modules[index];
    const Bdd& bdd = module.shape->bdd;
    const Edge event = edge_to(diagram_.first_module() + index);
    std::vector<bool> edges(2 * bdd.nodes.size());
    for (const Edge sign : {0U, 1U}) edges[bdd.root ^ sign] = wanted[event ^ sign];
    for (auto edge = static_cast<Edge>(edges.size()); edge-- > 2;) {
      if (!edges[edge]) continue;
      const Edge input = module.inputs[bdd.level(edge)];
      const auto [high, low] = bdd.branches(edge, bdd.level(edge));
      edges[high] = edges[low] = true;
      if (high != no) wanted[input] = true;
      if (low != no) wanted[negated(input)] = true;
    }
    return edges;
  }

  void write(std::size_t index, const std::vector<bool>& edges) {
    const Module& module = diagram_.modules[index];
    const Bdd& bdd = module.shape->bdd;
    std::vector<std::uint32_t> values(edges.size());
    values[yes] = yes;
    for (Edge edge = 2; edge < edges.size(); ++edge) {
      if (!edges[edge]) continue;
      const Edge input = module.inputs[bdd.level(edge)];
      const auto [high, low] = bdd.branches(edge, bdd.level(edge));
      if (node_of(high) == 0 && node_of(low) == 0) {
        values[edge] = values_[input ^ sign_of(low)];
        continue;
      }
      values[edge] = tape_.first_scratch + static_cast<std::uint32_t>(tape_.steps.size());
      tape_.steps.push_back({values[edge], high == no ? no : values_[input], values[high],
                             low == no ? no : values_[negated(input)], values[low]});
    }
    const Edge event = edge_to(diagram_.first_module() + index);
    for (const Edge sign : {0U, 1U}) values_[event ^ sign] = values[bdd.root ^ sign];
  }

  const Diagram& diagram_;
  Tape& tape_;
  std::vector<std::uint32_t> values_;
};

}  // namespace

Tape::Tape(const Diagram& diagram) : first_scratch(edge_to(diagram.first_module())) {
  result = StepWriter(diagram, *this).write();
  rows = first_scratch;
  if (result < first_scratch) return;
  // Backwards, a value's row is taken at its last use and freed where it is computed.
  std::vector<std::uint32_t> row_of(steps.size());
  std::vector<std::uint32_t> free_rows;
  const auto place = [&](std::uint32_t& value) {
    if (value < first_scratch) return;
    std::uint32_t& row = row_of[value - first_scratch];
    if (row == 0) {
      if (free_rows.empty()) free_rows.push_back(rows++);
      row = free_rows.back();
      free_rows.pop_back();
    }
    value = row;
  };
  place(result);
  for (std::size_t i = steps.size(); i-- > 0;) {
    place(steps[i].result);
    free_rows.push_back(steps[i].result);
    for (std::uint32_t* operand : {&steps[i].a, &steps[i].b, &steps[i].c, &steps[i].d}) {
      place(*operand);
    }
  }
}

}  // namespace ftm::exact
