#include <algorithm>

#include "backends/export/step.h"
#include "backends/export/terms.h"
#include "ir/walk.h"

namespace ftm::exports {
namespace {

using ir::ExprId;
using ir::Op;
using ir::VariableId;

std::set<VariableId> assigned_in(const ir::Block& block) {
  std::set<VariableId> assigned;
  ir::for_each_statement(block, [&](const ir::Statement& statement) {
    if (const auto* assign = std::get_if<ir::Assign>(&statement.form)) {
      assigned.insert(assign->variable);
    }
  });
  return assigned;
}

/// The one value of `variable`, which alone the guard reads, at which the guard does not hold.
std::optional<ExprId> resting_value(ir::Network& network, ExprId guard, VariableId variable) {
  ir::ExprPool& exprs = network.exprs;
  const ExprId read = exprs.leaf(Op::Variable, variable);
  std::optional<ExprId> found;
  for (int value = network.variables[variable].min; value <= network.variables[variable].max;
       ++value) {
    const ExprId constant = exprs.constant(value);
    if (substitute(exprs, guard, read, constant) != ir::never) continue;
    if (found) return std::nullopt;
    found = constant;
  }
  return found;
}

/// A rule with the guard `event xor variable` leaves the variable equal to the event.
std::optional<std::pair<VariableId, ExprId>> mirror_of(const ir::ExprPool& exprs,
                                                       const ir::Rule& rule) {
  const ir::Node& guard = exprs[rule.guard];
  if (guard.op != Op::Xor || exprs[guard.operands[1]].op != Op::Variable) return std::nullopt;
  const VariableId variable = exprs[guard.operands[1]].index;
  if (!assigned_in(rule.body).contains(variable)) return std::nullopt;
  return std::pair(variable, guard.operands[0]);
}

/// Depth first from the largest gates, with each variable next to those that decide it.
std::vector<VariableId> related_order(const ir::Network& network) {
  std::vector<std::vector<ExprId>> deciders(network.variables.size());
  std::vector<ExprId> roots;
  for (const ir::Probe& probe : network.probes) {
    if (const auto* snapshot = std::get_if<ir::Snapshot>(&probe.watch))
      roots.push_back(snapshot->event);
  }
  for (const ir::Reward& reward : network.rewards) roots.push_back(reward.rate);
  for (const ir::Rule& rule : network.rules) {
    roots.push_back(rule.guard);
    for (const VariableId variable : assigned_in(rule.body))
      deciders[variable].push_back(rule.guard);
  }
  std::vector<double> sizes(network.exprs.size(), 1);
  for (std::size_t id = 0; id < sizes.size(); ++id) {
    for (const ExprId operand : network.exprs[ir::expr_id(id)].operands) {
      sizes[id] += sizes[ir::index_of(operand)];
    }
  }
  std::ranges::sort(roots, {},
                    [&](ExprId root) { return std::pair(sizes[ir::index_of(root)], root); });

  std::vector<VariableId> order;
  std::vector<bool> is_placed(network.variables.size());
  std::vector<bool> is_seen(network.exprs.size());
  for (std::vector<ExprId>& waiting = roots; !waiting.empty();) {
    const ExprId id = waiting.back();
    waiting.pop_back();
    if (is_seen[ir::index_of(id)]) continue;
    is_seen[ir::index_of(id)] = true;
    const ir::Node& node = network.exprs[id];
    const std::vector<ExprId>& next =
        node.op == Op::Variable ? deciders[node.index] : node.operands;
    waiting.insert(waiting.end(), next.rbegin(), next.rend());
    if (node.op != Op::Variable) continue;
    order.push_back(node.index);
    is_placed[node.index] = true;
  }
  for (VariableId variable = 0; variable < is_placed.size(); ++variable) {
    if (!is_placed[variable]) order.push_back(variable);
  }
  return order;
}

/// Moves the aspects of one subject, such as a task's progress and its place in a queue, together.
std::vector<VariableId> grouped(const ir::Network& network, std::vector<VariableId> order) {
  std::map<std::pair<ir::Span, std::string>, std::size_t> groups;
  std::vector<std::pair<std::size_t, std::size_t>> keys(order.size());
  std::size_t place = 0;
  for (const VariableId id : order) {
    const ir::Variable& variable = network.variables[id];
    std::string subject = variable.name.substr(0, variable.name.rfind('.'));
    const std::string owner = subject.substr(0, subject.rfind('.'));
    if (groups.contains({variable.span, owner})) subject = owner;
    keys[id] = {groups.try_emplace({variable.span, subject}, groups.size()).first->second, place++};
  }
  std::ranges::sort(order, {}, [&](VariableId id) { return keys[id]; });
  return order;
}

}  // namespace

Settled::Settled(ir::Network& network)
    : implied(network.variables.size()),
      mirrors(network.rules.size()),
      readers(network.variables.size()),
      order(grouped(network, related_order(network))),
      ranks(order.size()) {
  for (std::uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;
  std::vector<bool> is_mirror(network.variables.size());
  for (std::size_t rule = 0; rule < network.rules.size(); ++rule) {
    const ExprId guard = network.rules[rule].guard;
    const std::vector<VariableId> read = ir::variables_read(network.exprs, {&guard, 1});
    for (const VariableId variable : read) readers[variable].push_back(rule);
    if (read.size() == 1 && !implied[read[0]])
      implied[read[0]] = resting_value(network, guard, read[0]);
    mirrors[rule] = mirror_of(network.exprs, network.rules[rule]);
    if (mirrors[rule]) is_mirror[mirrors[rule]->first] = true;
  }
  for (auto& mirror : mirrors) {
    if (!mirror) continue;
    const auto [variable, event] = *mirror;
    const std::vector<VariableId> read = ir::variables_read(network.exprs, {&mirror->second, 1});
    if (std::ranges::any_of(read, [&](VariableId other) { return is_mirror[other]; })) {
      mirror.reset();
    } else {
      implied[variable] = reduce(network.exprs, event);
    }
  }
}

ExprId Settled::reduce(ir::ExprPool& exprs, ExprId expr) const {
  return substitute(exprs, expr, [&](ExprId id) {
    return exprs[id].op == Op::Variable ? implied[exprs[id].index] : std::nullopt;
  });
}

}  // namespace ftm::exports
