#include "backends/bayes/junction_tree.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <fmt/core.h>

namespace ftm::bayes {
namespace {

constexpr std::size_t widest_clique = 32;
/// In operations: one step of a clique's loops, both ways; one entry of a clock's table.
constexpr double step_work = 6;
constexpr double entry_work = 80;

NodeId most_read(const Network& network, std::span<const NodeId> members) {
  std::vector<std::size_t> readers(network.size());
  for (const Node& node : network) {
    for (const NodeId parent : node.parents) ++readers[parent];
  }
  return std::ranges::max(
      members, {}, [&](NodeId id) { return network[id].span.known() ? readers[id] + 1 : 0; });
}

class Triangulation {
 public:
  Triangulation(const Network& network, std::span<const std::size_t> sizes)
      : sizes_(sizes), neighbours_(network.size()), scores_(network.size()) {
    for (NodeId id = 0; id < network.size(); ++id) {
      std::vector<NodeId> family = network[id].parents;
      family.push_back(id);
      connect(family);
    }
    for (NodeId id = 0; id < network.size(); ++id) rank(id);
  }

  bool is_done() const { return queue_.empty(); }

  /// Takes out the best node. Returns it and its neighbours.
  std::pair<NodeId, std::vector<NodeId>> eliminate() {
    const NodeId id = queue_.extract(queue_.begin()).value().second;
    const std::vector<NodeId> around(neighbours_[id].begin(), neighbours_[id].end());
    if (around.size() >= widest_clique) return {id, around};
    for (const NodeId other : around) neighbours_[other].erase(id);
    connect(around);
    for (const NodeId other : around) rank(other);
    return {id, around};
  }

 private:
  using Score = std::pair<double, double>;

  void connect(const std::vector<NodeId>& nodes) {
    for (const NodeId a : nodes) {
      for (const NodeId b : nodes) {
        if (a != b) neighbours_[a].insert(b);
      }
    }
  }

  void rank(NodeId id) {
    queue_.erase({scores_[id], id});
    const std::set<NodeId>& around = neighbours_[id];
    Score score{ir::forever, static_cast<double>(around.size())};
    if (around.size() < widest_clique) {
      score = {0, 1};
      for (auto a = around.begin(); a != around.end(); ++a) {
        score.second *= static_cast<double>(sizes_[*a]);
        for (auto b = std::next(a); b != around.end(); ++b) {
          if (!neighbours_[*a].contains(*b))
            score.first += static_cast<double>(sizes_[*a] * sizes_[*b]);
        }
      }
    }
    queue_.emplace(scores_[id] = score, id);
  }

  std::span<const std::size_t> sizes_;
  std::vector<std::set<NodeId>> neighbours_;
  std::vector<Score> scores_;
  std::set<std::pair<Score, NodeId>> queue_;
};

/// A clique that was only a part of its child has been emptied; the others close up.
JunctionTree without_empty(JunctionTree tree) {
  JunctionTree kept;
  std::vector<std::size_t> places;
  for (Clique& clique : tree) {
    places.push_back(kept.size());
    if (clique.members.empty()) continue;
    for (std::size_t& child : clique.children) child = places[child];
    kept.push_back(std::move(clique));
  }
  return kept;
}

}  // namespace

JunctionTree make_junction_tree(const Network& network, std::span<const std::size_t> sizes) {
  JunctionTree tree;
  std::vector<std::size_t> turns(network.size());
  for (Triangulation graph(network, sizes); !graph.is_done();) {
    auto [id, around] = graph.eliminate();
    turns[id] = tree.size();
    Clique& clique =
        tree.emplace_back(Clique{.members = around, .separator = around, .residents = {id}});
    clique.members.insert(std::ranges::upper_bound(clique.members, id), id);
    if (around.size() >= widest_clique) {
      throw too_wide(network, {.culprit = most_read(network, around), .width = around.size() + 1});
    }
  }
  const auto first_turn = [&](std::span<const NodeId> nodes, std::size_t turn) {
    for (const NodeId id : nodes) turn = std::min(turn, turns[id]);
    return turn;
  };
  for (NodeId id = 0; id < network.size(); ++id) {
    tree[first_turn(network[id].parents, turns[id])].tables.push_back(id);
  }
  for (std::size_t i = 0; i < tree.size(); ++i) {
    Clique& clique = tree[i];
    const auto wider = std::ranges::find_if(clique.children, [&](std::size_t child) {
      return tree[child].separator.size() == clique.members.size();
    });
    if (wider != clique.children.end()) {
      const Clique child = std::exchange(tree[*wider], {});
      clique.children.erase(wider);
      clique.members = child.members;
      std::ranges::copy(child.children, std::back_inserter(clique.children));
      std::ranges::copy(child.tables, std::back_inserter(clique.tables));
      std::ranges::copy(child.residents, std::back_inserter(clique.residents));
    }
    if (!clique.separator.empty())
      tree[first_turn(clique.separator, tree.size())].children.push_back(i);
  }
  return without_empty(std::move(tree));
}

Cost cost_of(const Network& network, const JunctionTree& tree, std::span<const std::size_t> sizes) {
  const auto states_of = [&](std::span<const NodeId> nodes) {
    double states = 1;
    for (const NodeId id : nodes) states *= static_cast<double>(sizes[id]);
    return states;
  };
  Cost cost;
  const Clique* worst = nullptr;
  double most = -1;
  for (const Clique& clique : tree) {
    double steps = states_of(clique.members);
    double work = step_work * states_of(clique.separator);
    for (const NodeId id : clique.tables) {
      const double width = row_width(network[id], sizes[id]);
      const double rows = states_of(network[id].parents);
      steps *= width / static_cast<double>(sizes[id]);
      work += rows * (network[id].is_clock() ? (width + 2) * entry_work : step_work);
      cost.bytes += rows * (12 + 8 * width);
    }
    work += steps * step_work;
    cost.work += work;
    cost.bytes += 16 * states_of(clique.separator);
    if (work > most) worst = &clique;
    most = std::max(most, work);
  }
  cost.width = worst->members.size();
  cost.culprit = most_read(network, worst->members);
  return cost;
}

Refused too_wide(const Network& network, const Cost& cost) {
  return {
      network[cost.culprit].span,
      fmt::format("the junction tree is too large here, with a clique of {} nodes", cost.width)};
}

}  // namespace ftm::bayes
