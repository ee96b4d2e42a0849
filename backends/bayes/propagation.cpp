// Hugin's two passes over a junction tree. A clique's table is never stored: its loops run over
// the states that its members' own tables allow.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "backends/bayes/junction_tree.h"
#include "backends/common/solver.h"

namespace ftm::bayes {
namespace {

using Potential = std::vector<double>;

class CliqueSweep {
 public:
  CliqueSweep(const Clique& clique, std::span<const std::size_t> sizes,
              const std::atomic<bool>* interrupt)
      : members_(clique.members),
        sizes_(sizes),
        interrupt_(interrupt),
        loops_(members_.size()),
        states_(members_.size()) {}

  void follow(NodeId id, const Node& node, const Table& table) {
    Loop& loop = loops_[slot_of(id)];
    loop.table = &table;
    loop.row = strides_of(node.parents);
  }
  void multiply_by(std::span<const NodeId> nodes, Potential& potential) {
    loops_[slot_of(nodes.back())].factors.push_back(access(nodes, potential));
  }
  /// The potential gets its size here.
  void sum_into(std::span<const NodeId> nodes, Potential& potential) {
    std::size_t size = 1;
    for (const NodeId id : nodes) size *= sizes_[id];
    potential.assign(size, 0);
    loops_[slot_of(nodes.back())].sums.push_back(access(nodes, potential));
  }

  /// Returns the total.
  double run() { return run_loop(0, 1); }

 private:
  using Strides = std::vector<std::pair<std::size_t, std::size_t>>;
  /// A potential belongs to the loop of its last node, along which it is contiguous.
  struct Access {
    double* data = nullptr;
    Strides strides;
    double* row = nullptr;
  };
  struct Loop {
    const Table* table = nullptr;
    Strides row;
    std::vector<Access> factors;
    std::vector<Access> sums;
  };

  std::size_t slot_of(NodeId id) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(members_, id) - members_.begin());
  }
  Strides strides_of(std::span<const NodeId> nodes, std::size_t stride = 1) const {
    Strides strides;
    for (std::size_t i = nodes.size(); i-- > 0; stride *= sizes_[nodes[i]]) {
      strides.emplace_back(slot_of(nodes[i]), stride);
    }
    return strides;
  }
  Access access(std::span<const NodeId> nodes, Potential& potential) const {
    return {potential.data(), strides_of(nodes.first(nodes.size() - 1), sizes_[nodes.back()])};
  }
  std::size_t index_at(const Strides& strides) const {
    std::size_t index = 0;
    for (const auto& [slot, stride] : strides) index += states_[slot] * stride;
    return index;
  }

  /// It recurses once for each member, and a clique has few.
  double run_loop(std::size_t slot, double weight) {
    Loop& loop = loops_[slot];
    if (slot < 2 && interrupt_ != nullptr && *interrupt_) throw backends::Interrupted();
    std::size_t first = 0;
    std::size_t count = sizes_[members_[slot]];
    const double* chances = nullptr;
    if (const Table* table = loop.table) {
      const std::size_t row = index_at(loop.row);
      first = table->first_states[row];
      count = table->offsets.empty() ? 1 : table->offsets[row + 1] - table->offsets[row];
      if (!table->offsets.empty()) chances = table->chances.data() + table->offsets[row];
    }
    for (Access& factor : loop.factors) factor.row = factor.data + index_at(factor.strides);
    for (Access& sum : loop.sums) sum.row = sum.data + index_at(sum.strides);
    double total = 0;
    for (std::size_t state = first; state < first + count; ++state) {
      double chance = chances != nullptr ? chances[state - first] : 1;
      for (const Access& factor : loop.factors) chance *= factor.row[state];
      if (chance == 0) continue;
      states_[slot] = state;
      if (slot + 1 < loops_.size()) chance *= run_loop(slot + 1, weight * chance);
      for (const Access& sum : loop.sums) sum.row[state] += weight * chance;
      total += chance;
    }
    return total;
  }

  const std::vector<NodeId>& members_;
  std::span<const std::size_t> sizes_;
  const std::atomic<bool>* interrupt_;
  std::vector<Loop> loops_;
  std::vector<std::size_t> states_;
};

void scale_down(Potential& potential, double total) {
  for (double& entry : potential) entry /= total;
}

}  // namespace

std::optional<Beliefs> propagate(const Network& network, const JunctionTree& tree,
                                 std::span<const std::size_t> sizes, std::span<const Table> tables,
                                 std::span<const NodeId> evidence,
                                 const std::atomic<bool>* interrupt) {
  std::vector<Potential> findings(network.size());
  for (const NodeId id : evidence) {
    findings[id] = network[id].values;
    for (double& value : findings[id]) value = value != 0 ? 1 : 0;
  }
  std::vector<Potential> up(tree.size());
  std::vector<Potential> down(tree.size());
  const auto sweep_of = [&](const Clique& clique) {
    CliqueSweep sweep(clique, sizes, interrupt);
    for (const NodeId id : clique.tables) {
      sweep.follow(id, network[id], tables[id]);
      if (!findings[id].empty()) sweep.multiply_by({&id, 1}, findings[id]);
    }
    for (const std::size_t child : clique.children) {
      sweep.multiply_by(tree[child].separator, up[child]);
    }
    return sweep;
  };

  double log_likelihood = 0;
  for (std::size_t i = 0; i < tree.size(); ++i) {
    CliqueSweep sweep = sweep_of(tree[i]);
    if (!tree[i].separator.empty()) sweep.sum_into(tree[i].separator, up[i]);
    const double total = sweep.run();
    if (total == 0) return std::nullopt;
    scale_down(up[i], total);
    log_likelihood += std::log(total);
  }

  Beliefs beliefs{evidence.empty() ? 1 : std::exp(log_likelihood),
                  std::vector<Potential>(network.size())};
  for (std::size_t i = tree.size(); i-- > 0;) {
    const Clique& clique = tree[i];
    CliqueSweep sweep = sweep_of(clique);
    if (!clique.separator.empty()) sweep.multiply_by(clique.separator, down[i]);
    for (const std::size_t child : clique.children) {
      sweep.sum_into(tree[child].separator, down[child]);
    }
    for (const NodeId id : clique.residents) sweep.sum_into({&id, 1}, beliefs.marginals[id]);
    const double total = sweep.run();
    for (const NodeId id : clique.residents) scale_down(beliefs.marginals[id], total);
    for (const std::size_t child : clique.children) {
      for (std::size_t k = 0; k < up[child].size(); ++k) {
        down[child][k] = up[child][k] > 1e-300 ? down[child][k] / total / up[child][k] : 0;
      }
      up[child] = Potential();
    }
    down[i] = Potential();
  }
  return beliefs;
}

}  // namespace ftm::bayes
