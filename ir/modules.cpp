#include "ir/modules.h"

#include <algorithm>
#include <unordered_map>

#include "ir/disjoint_sets.h"
#include "ir/extract.h"
#include "ir/independence.h"
#include "ir/influence.h"
#include "ir/trend.h"

namespace ftm::ir {
namespace {

/// The static gates below an event and the leaves that they read, as a graph in which leaves with
/// a common influence meet in a further vertex.
struct StaticTree {
  StaticTree(const Model& model, const Influence& influence, ExprId event) {
    std::vector<bool> reached(model.exprs.size());
    reached[index_of(event)] = true;
    std::vector<Influence::Vertex> leaves;
    for (auto id = static_cast<Influence::Vertex>(index_of(event) + 1); id-- > 0;) {
      if (!reached[id]) continue;
      nodes.push_back(expr_id(id));
      if (!influence.is_static(expr_id(id))) {
        leaves.push_back(id);
        continue;
      }
      for (const Influence::Vertex operand : influence.sources(id)) reached[operand] = true;
    }
    std::ranges::reverse(nodes);

    DisjointSets clusters = find_clusters(influence, leaves);
    std::unordered_map<std::uint32_t, std::uint32_t> meetings;
    for (const Influence::Vertex leaf : leaves) {
      meetings.try_emplace(clusters.find(leaf), meetings.size());
    }
    first = static_cast<std::uint32_t>(meetings.size());
    dag.resize(first);
    for (Influence::Vertex id = 0; id < model.exprs.size(); ++id) {
      const auto meeting = meetings.find(clusters.find(id));
      if (!reached[id] && meeting != meetings.end())
        hidden.emplace_back(expr_id(id), meeting->second);
    }
    std::vector<std::uint32_t> vertices(model.exprs.size());
    for (const ExprId node : nodes) {
      const auto id = static_cast<Influence::Vertex>(index_of(node));
      vertices[id] = static_cast<std::uint32_t>(dag.size());
      std::vector<std::uint32_t>& below = dag.emplace_back();
      if (influence.is_static(node)) {
        for (const Influence::Vertex operand : influence.sources(id)) {
          below.push_back(vertices[operand]);
        }
      } else {
        below.push_back(meetings.at(clusters.find(id)));
      }
    }
  }

  static DisjointSets find_clusters(const Influence& influence,
                                    std::vector<Influence::Vertex> waiting) {
    DisjointSets clusters(influence.size());
    std::vector<bool> seen(influence.size());
    while (!waiting.empty()) {
      const Influence::Vertex vertex = waiting.back();
      waiting.pop_back();
      if (seen[vertex]) continue;
      seen[vertex] = true;
      for (const Influence::Vertex source : influence.sources(vertex)) {
        clusters.unite(source, vertex);
        waiting.push_back(source);
      }
    }
    return clusters;
  }

  ExprId node_at(std::uint32_t vertex) const { return nodes[vertex - first]; }

  Dag dag;
  /// The vertex of the first node; those before it are where leaves meet.
  std::uint32_t first = 0;
  std::vector<ExprId> nodes;
  /// The nodes that bear on the event only through a leaf, with the vertex where such leaves meet.
  std::vector<std::pair<ExprId, std::uint32_t>> hidden;
};

/// Gives each group of dependent operands a gate, and returns the gates that this has replaced.
std::unordered_map<ExprId, ExprId> add_groups(Model& model, ExprId event, Offline offline) {
  const Influence influence(model, offline);
  const StaticTree tree(model, influence, event);
  const Independence independence(tree.dag);
  std::unordered_map<ExprId, ExprId> replaced;
  const auto latest = [&replaced](ExprId id) {
    const auto found = replaced.find(id);
    return found == replaced.end() ? id : found->second;
  };
  for (std::uint32_t vertex = tree.first; vertex < tree.dag.size(); ++vertex) {
    const ExprId id = tree.node_at(vertex);
    if (!influence.is_static(id)) continue;
    Node node = model.exprs[id];
    for (ExprId& operand : node.operands) operand = latest(operand);
    if ((node.op == Op::And || node.op == Op::Or) &&
        node.operands.size() == tree.dag[vertex].size()) {
      for (const std::vector<std::uint32_t>& group : independence.groups(tree.dag, vertex)) {
        std::vector<ExprId> members;
        members.reserve(group.size());
        for (const std::uint32_t position : group) members.push_back(node.operands[position]);
        const ExprId gate = model.exprs.apply(node.op, std::move(members));
        // The pool drops the repeats.
        for (const std::uint32_t position : group) node.operands[position] = gate;
      }
    }
    if (const ExprId now = model.exprs.add(std::move(node)); now != id) replaced[id] = now;
  }
  for (Gate& gate : model.gates) gate.event = latest(gate.event);
  return replaced;
}

}  // namespace

struct Decomposition::Links {
  Influence influence;
  GateIndex gates;
};

Decomposition::Decomposition(Model model, ExprId event, Offline offline)
    : model_(std::move(model)) {
  const std::unordered_map<ExprId, ExprId> regrouped = add_groups(model_, event, offline);
  if (regrouped.contains(event)) event = regrouped.at(event);
  links_ = std::make_unique<Links>(Links{Influence(model_, offline), index_gates(model_)});
  const StaticTree tree(model_, links_->influence, event);
  const Independence independence(tree.dag);
  const std::vector<Trend> trends = trends_of(model_, offline);
  owners_.resize(model_.exprs.size());
  for (auto vertex = static_cast<std::uint32_t>(tree.dag.size()); vertex-- > tree.first;) {
    const ExprId id = tree.node_at(vertex);
    std::optional<std::size_t>& owner = owners_[index_of(id)];
    owner = module_of(tree.node_at(independence.dominator(vertex)));
    if (id == event || (independence.is_module(vertex) && is_event(model_.exprs[id].op))) {
      modules_.push_back({.event = id, .parent = owner, .can_end = trends[index_of(id)].falls});
      owner = modules_.size() - 1;
    }
  }
  for (const auto& [id, meeting] : tree.hidden) {
    owners_[index_of(id)] = module_of(tree.node_at(independence.dominator(meeting)));
  }
  for (const auto& [old, now] : regrouped) owners_[index_of(old)] = module_of(now);
}

Decomposition::~Decomposition() = default;

std::optional<std::size_t> Decomposition::module_of(ExprId node) const {
  return owners_[index_of(node)];
}

Submodel Decomposition::extract(const Module& module) const {
  Model model = ir::extract(model_, links_->influence, links_->gates, {{.event = module.event}});
  const ExprId event = model.questions[0].event;
  model.questions.clear();
  if (model.spares.empty()) model.top = event;
  return {std::move(model), event};
}

}  // namespace ftm::ir
