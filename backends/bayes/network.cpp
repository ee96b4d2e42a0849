#include "backends/bayes/network.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "ir/uncertainty.h"

namespace ftm::bayes {
namespace {

using NodeKind = Node::Kind;

constexpr std::size_t most_values = 4096;

Node constant_time(NodeId time) {
  return {.recipe = {{ir::Probability{time == at_start ? 1.0 : 0.0}}}};
}

bool may_take_no_time(const ir::Law& law) {
  const auto* empirical = law.as<ir::Empirical>();
  return ir::is_instant(law) || (empirical != nullptr && empirical->times.front() == 0);
}

bool needs_fine_parents(const Node& node) {
  return node.is_fine || node.is_clock() || node.kind == NodeKind::Order;
}

}  // namespace

std::vector<std::size_t> Recipe::parameters() const {
  std::set<std::size_t> read;
  for (const backends::Response& response : responses) {
    for (const backends::Response::Term& term : response.terms) read.insert(term.parameter);
  }
  return {read.begin(), read.end()};
}

ir::Law Recipe::at(std::span<const double> values) const {
  ir::Law drawn = law;
  if (responses.empty()) return drawn;
  auto response = responses.begin();
  ir::for_each_number(drawn, [&](double& number) { number = (response++)->at(values); });
  return drawn;
}

NetworkBuilder::NetworkBuilder() : nodes_{constant_time(at_start), constant_time(at_no_time)} {}

NodeId NetworkBuilder::add(Node node) {
  nodes_.push_back(std::move(node));
  return static_cast<NodeId>(nodes_.size() - 1);
}

NodeId NetworkBuilder::shared(Node node) {
  const auto [entry, is_new] =
      known_.try_emplace({node.kind, node.parents, node.time, node.parameter});
  if (!is_new) return entry->second;
  for (const NodeId parent : node.parents) {
    if (!node.span.known()) node.span = nodes_[parent].span;
  }
  return entry->second = add(std::move(node));
}

NodeId NetworkBuilder::distinct(NodeId time) {
  return time <= at_no_time ? add(constant_time(time)) : time;
}

NodeId NetworkBuilder::wait(ir::Span span, Recipe recipe, NodeId switch_time, Speeds speeds) {
  const std::vector<std::size_t> parameters = recipe.parameters();
  const auto* chance = recipe.law.as<ir::Probability>();
  if (!parameters.empty() && chance == nullptr && ir::has_atoms(recipe.law)) {
    throw Refused{span, "an uncertain parameter decides this fixed time"};
  }
  if (parameters.empty() && chance != nullptr && (chance->chance == 0 || chance->chance == 1)) {
    return chance->chance == 1 ? at_start : at_no_time;
  }
  if (chance != nullptr) speeds = {};
  if (switch_time == at_start) speeds.before = speeds.after;
  if (switch_time == at_no_time) speeds.after = speeds.before;
  if (speeds.before == 0 && speeds.after == 0) return at_no_time;
  Node node{.span = span, .speeds = speeds, .has_switch = speeds.before != speeds.after};
  node.lags = may_take_no_time(recipe.law);
  node.recipe = std::move(recipe);
  if (node.has_switch) node.parents.push_back(switch_time);
  for (const std::size_t parameter : parameters) {
    node.parents.push_back(shared({.kind = NodeKind::Parameter, .parameter = parameter}));
  }
  return add(std::move(node));
}

NodeId NetworkBuilder::retime(ir::Span span, NodeId switch_time, NodeId draw, Speeds speeds) {
  return add({.kind = NodeKind::Retime,
              .span = span,
              .parents = {distinct(switch_time), distinct(draw)},
              .speeds = speeds,
              .has_switch = true});
}

NodeId NetworkBuilder::earlier(NodeId a, NodeId b) {
  if (a > b) std::swap(a, b);
  if (a == at_start || a == b) return a;
  if (a == at_no_time) return b;
  return shared({.kind = NodeKind::Earlier, .parents = {a, b}});
}

NodeId NetworkBuilder::later(NodeId a, NodeId b) {
  if (a > b) std::swap(a, b);
  if (a == at_no_time) return a;
  const Node& last = nodes_[b];
  const bool waits_for_it = last.has_switch && last.speeds.before == 0 && last.parents[0] == a;
  if (a == at_start || a == b || waits_for_it) return b;
  return shared({.kind = NodeKind::Later, .parents = {a, b}});
}

NodeId NetworkBuilder::keep(NodeId time, NodeId condition) {
  const std::vector<double>& values = nodes_[condition].values;
  if (time == at_no_time) return time;
  if (values.size() == 1) return values[0] != 0 ? time : at_no_time;
  return shared({.kind = NodeKind::Keep, .parents = {distinct(time), condition}});
}

NodeId NetworkBuilder::lagging(ir::Span span, NodeId time) {
  if (time == at_no_time) return time;
  return add({.kind = NodeKind::Copy, .span = span, .parents = {distinct(time)}, .lags = true});
}

NodeId NetworkBuilder::constant(double value) {
  return add({.kind = NodeKind::Combine, .values = {value}, .outcomes = {0}});
}

NodeId NetworkBuilder::order(ir::Span span, NodeId first, NodeId second) {
  NodeId awaited = second;
  while (awaited > first && nodes_[awaited].has_switch && nodes_[awaited].speeds.before == 0) {
    awaited = nodes_[awaited].parents[0];
  }
  if (first == awaited || first == at_start || second == at_no_time) return constant(1);
  return shared({.kind = NodeKind::Order,
                 .span = span,
                 .parents = {distinct(first), distinct(second)},
                 .values = {0, 1, 0, 1}});
}

NodeId NetworkBuilder::holds(NodeId time, double by) {
  if (time <= at_no_time) return constant(time == at_start ? 1 : 0);
  return shared({.kind = NodeKind::Holds, .parents = {time}, .time = by, .values = {0, 1}});
}

NodeId NetworkBuilder::combine(NodeId a, NodeId b,
                               const std::function<double(double, double)>& function) {
  Node node{.kind = NodeKind::Combine,
            .span = nodes_[a].span.known() ? nodes_[a].span : nodes_[b].span};
  std::vector<double> results;
  for (const double first : nodes_[a].values) {
    if (a == b) {
      results.push_back(function(first, first));
      continue;
    }
    for (const double second : nodes_[b].values) results.push_back(function(first, second));
  }
  if (std::ranges::any_of(results, [](double result) { return std::isnan(result); })) {
    throw Refused{node.span, "arithmetic on this may have no value"};
  }
  const std::set<double> values(results.begin(), results.end());
  if (values.size() == 1) return constant(*values.begin());
  if (values.size() > most_values) throw Refused{node.span, "a sum over this has too many values"};
  node.values.assign(values.begin(), values.end());
  for (const double result : results) {
    const auto state = std::ranges::lower_bound(node.values, result) - node.values.begin();
    node.outcomes.push_back(static_cast<std::uint32_t>(state));
  }
  if (nodes_[a].values.size() > 1) node.parents.push_back(a);
  if (nodes_[b].values.size() > 1 && a != b) node.parents.push_back(b);
  return add(std::move(node));
}

Network NetworkBuilder::finish(std::vector<NodeId>& roots, NodeId fine) const {
  Network all = nodes_;
  std::vector<bool> is_needed(all.size());
  for (const NodeId root : roots) is_needed[root] = true;
  all[fine].is_fine = true;
  for (std::size_t id = all.size(); id-- > 0;) {
    if (!is_needed[id]) continue;
    for (const NodeId parent : all[id].parents) {
      is_needed[parent] = true;
      if (all[parent].is_time() && needs_fine_parents(all[id])) all[parent].is_fine = true;
    }
  }
  Network kept;
  std::vector<NodeId> places(all.size());
  std::map<NodeId, NodeId> coarse_copies;
  for (std::size_t id = 0; id < all.size(); ++id) {
    if (!is_needed[id]) continue;
    Node& node = all[id];
    for (NodeId& parent : node.parents) {
      parent = places[parent];
      if (!kept[parent].is_fine || needs_fine_parents(node)) continue;
      const auto [copy, is_new] = coarse_copies.try_emplace(parent, kept.size());
      if (is_new) kept.push_back({NodeKind::Copy, kept[parent].span, {parent}});
      parent = copy->second;
    }
    places[id] = static_cast<NodeId>(kept.size());
    kept.push_back(std::move(node));
  }
  for (NodeId& root : roots) root = places[root];
  return kept;
}

}  // namespace ftm::bayes
