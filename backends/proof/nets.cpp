#include "backends/proof/nets.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "ir/disjoint_sets.h"
#include "ir/nets.h"
#include "ir/walk.h"

namespace ftm::proof {

std::vector<Jam> add_jams(ir::Model& model) {
  ir::DisjointSets nets(model.places.size());
  const auto first_place = [](const ir::Transition& transition) -> std::optional<ir::PlaceId> {
    if (!transition.inputs.empty()) return transition.inputs.front();
    return transition.outputs.empty() ? std::nullopt : std::optional(transition.outputs.front());
  };
  for (const ir::Transition& transition : model.transitions) {
    for (const ir::PlaceId place : transition.inputs) nets.unite(*first_place(transition), place);
    for (const ir::PlaceId place : transition.outputs) nets.unite(*first_place(transition), place);
  }
  struct Net {
    ir::PlaceId first_place = 0;
    std::vector<ir::ExprId> lacks;
    std::vector<ir::ExprId> waits;
  };
  std::map<std::size_t, Net> found;
  ir::ExprPool& exprs = model.exprs;
  for (const ir::Transition& transition : model.transitions) {
    const std::optional<ir::PlaceId> first = first_place(transition);
    if (!first) continue;
    Net& net = found.try_emplace(nets.find(*first), Net{*first}).first->second;
    std::vector<ir::ExprId> lacks;
    for (const auto& [place, count] : ir::arcs_of(transition.inputs)) {
      const ir::ExprId tokens = exprs.leaf(ir::Op::Tokens, place);
      lacks.push_back(exprs.apply(ir::Op::Less, {tokens, exprs.constant(count)}));
      // With a token for it, a transition that needs only one lacks none.
      if (transition.inputs.size() == 1) continue;
      net.waits.push_back(
          exprs.apply(ir::Op::Less, {exprs.constant(model.places[place].tokens), tokens}));
    }
    net.lacks.push_back(exprs.any(std::move(lacks)));
  }
  std::vector<Jam> jams;
  for (const auto& [root, net] : found) {
    const ir::ExprId event = exprs.all({exprs.all(net.lacks), exprs.any(net.waits)});
    if (event != ir::never) jams.push_back({net.first_place, event});
  }
  return jams;
}

std::vector<double> plenty_of_tokens(const ir::Model& model) {
  std::vector<double> plenty(model.places.size());
  const auto raise = [&](ir::ExprId read, double count) {
    const ir::Node& node = model.exprs[read];
    if (node.op == ir::Op::Tokens) plenty[node.index] = std::max(plenty[node.index], count);
  };
  for (const ir::Transition& transition : model.transitions) {
    for (const auto& [place, count] : ir::arcs_of(transition.inputs)) {
      plenty[place] = std::max<double>(plenty[place], count);
    }
  }
  for (const ir::ExprId root : ir::roots_of(model)) raise(root, ir::forever);
  for (std::size_t id = 0; id < model.exprs.size(); ++id) {
    const ir::Node& node = model.exprs[ir::expr_id(id)];
    const bool compares =
        node.op == ir::Op::Less || node.op == ir::Op::LessEqual || node.op == ir::Op::Equal;
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      const std::optional<double> limit =
          compares ? model.exprs.constant_value(node.operands[1 - i]) : std::nullopt;
      raise(node.operands[i], limit ? std::floor(*limit) + 1 : ir::forever);
    }
  }
  return plenty;
}

}  // namespace ftm::proof
