#include <algorithm>
#include <iterator>
#include <map>
#include <numeric>

#include <fmt/core.h>

#include "frontend/soundness/soundness.h"
#include "frontend/source/codes/model.h"
#include "ir/walk.h"

namespace ftm::frontend {
namespace {

/// What can fail faults in the same instant as others: a trigger, a shock, or a fixed time.
struct Mover {
  ir::Span span;
  std::vector<ir::FaultId> faults;
  /// For a trigger.
  std::optional<ir::ExprId> cause;
  /// Those of one group may act in the same instant.
  std::size_t group = 0;
};

/// Sorted indexes of movers.
using Movers = std::vector<std::size_t>;

class Groups {
 public:
  explicit Groups(std::size_t size) : parents_(size) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  std::size_t find(std::size_t item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }
  void unite(std::size_t a, std::size_t b) {
    const std::size_t root = find(a);
    parents_[root] = find(b);
  }

 private:
  std::vector<std::size_t> parents_;
};

std::vector<Mover> movers_of(const ir::Model& model) {
  std::vector<Mover> movers;
  movers.reserve(model.triggers.size() + model.shocks.size());
  for (const ir::Trigger& trigger : model.triggers) {
    movers.push_back({trigger.span, trigger.faults, trigger.when});
  }
  for (const ir::Shock& shock : model.shocks) movers.push_back({shock.span, shock.members});
  std::map<double, std::vector<ir::FaultId>> by_time;
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
    const std::vector<ir::Phase>& phases = model.faults[id].phases;
    if (phases.size() > 1) continue;
    const auto* start = phases.front().law.as<ir::Probability>();
    if (start != nullptr && start->chance > 0) by_time[0].push_back(id);
    if (const auto* fixed = phases.front().law.as<ir::Fixed>()) by_time[fixed->time].push_back(id);
  }
  for (auto& [time, faults] : by_time) {
    if (faults.size() > 1) movers.push_back({.faults = std::move(faults)});
  }
  return movers;
}

/// Finds where movers of one instant meet: at a gate that tests an order, or at a shared spare.
class TieFinder {
 public:
  TieFinder(const ir::Model& model, Reporter& reporter)
      : model_(model), reporter_(reporter), movers_(movers_of(model)) {}

  void run() {
    if (movers_.empty()) return;
    group_movers();
    spread_movers();
    std::map<ir::ExprId, std::vector<ir::ExprId>> claimants;
    for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      if (node.op == ir::Op::PriorityAnd || node.op == ir::Op::PriorityOr) {
        check_order(node.operands, model_.priority_gates[node.index].span);
      } else if (node.op == ir::Op::Spare) {
        for (const ir::ExprId unit : node.operands) claimants[unit].push_back(ir::expr_id(i));
      }
    }
    for (const ir::Restriction& restriction : model_.restrictions) {
      // A sequence lets a blocked failure wait, so only the loser of an exclusion stays out.
      if (restriction.kind == ir::Restriction::Kind::Exclusive) {
        check_order(restriction.events, restriction.span);
      }
    }
    for (const auto& [unit, gates] : claimants) {
      if (gates.size() > 1) check_claims(unit, gates);
    }
  }

 private:
  /// Triggers are of one group if their causes share a fault, or faults that one mover fails.
  void group_movers() {
    const std::size_t nodes = model_.exprs.size();
    const std::size_t first_mover = nodes + model_.faults.size();
    Groups groups(first_mover + movers_.size());
    std::vector<bool> in_a_cause(nodes);
    for (std::size_t i = 0; i < movers_.size(); ++i) {
      const Mover& mover = movers_[i];
      groups.unite(first_mover + i,
                   mover.cause ? ir::index_of(*mover.cause) : nodes + mover.faults.front());
      if (mover.cause) in_a_cause[ir::index_of(*mover.cause)] = true;
      for (const ir::FaultId fault : mover.faults)
        groups.unite(nodes + fault, nodes + mover.faults.front());
    }
    for (std::size_t i = nodes; i-- > 0;) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      if (!in_a_cause[i] || takes_time(node)) continue;
      if (ir::reads_fault(node.op)) groups.unite(i, nodes + node.index);
      for (const ir::ExprId operand : node.operands) {
        if (model_.exprs.constant_value(operand)) continue;
        in_a_cause[ir::index_of(operand)] = true;
        groups.unite(i, ir::index_of(operand));
      }
    }
    for (std::size_t i = 0; i < movers_.size(); ++i)
      movers_[i].group = groups.find(first_mover + i);
  }

  bool takes_time(const ir::Node& node) const {
    return node.op == ir::Op::Signal && model_.signals[node.index].delay &&
           !ir::is_instant(*model_.signals[node.index].delay);
  }

  /// Keeps a few for each node, so that the cost stays linear.
  void spread_movers() {
    constexpr std::size_t most_kept = 32;
    std::vector<Movers> of_fault(model_.faults.size());
    for (std::size_t i = 0; i < movers_.size(); ++i) {
      for (const ir::FaultId fault : movers_[i].faults) of_fault[fault].push_back(i);
    }
    reaching_.resize(model_.exprs.size());
    for (std::size_t i = 0; i < reaching_.size(); ++i) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      if (ir::reads_fault(node.op)) reaching_[i] = of_fault[node.index];
      if (takes_time(node)) continue;
      for (const ir::ExprId operand : node.operands) {
        Movers both;
        std::ranges::set_union(reaching_[i], reaching_[ir::index_of(operand)],
                               std::back_inserter(both));
        both.resize(std::min(both.size(), most_kept));
        reaching_[i] = std::move(both);
      }
    }
  }

  /// Whether two triggers of one group reach different inputs, other than both reaching both.
  void check_order(const std::vector<ir::ExprId>& inputs, ir::Span span) {
    std::map<std::size_t, std::pair<std::size_t, const Movers*>> first_of_group;
    for (const ir::ExprId input : inputs) {
      const Movers& here = reaching_[ir::index_of(input)];
      for (const std::size_t mover : here) {
        if (!movers_[mover].cause) continue;
        const auto [other, there] =
            first_of_group.try_emplace(movers_[mover].group, mover, &here).first->second;
        if (std::ranges::binary_search(here, other) && std::ranges::binary_search(*there, mover))
          continue;
        const ir::Span early = movers_[std::min(mover, other)].span;
        const ir::Span late = movers_[std::max(mover, other)].span;
        reporter_.add(
            Diagnostic(
                codes::order_matters, late,
                "this trigger can fire in the same instant as another, and their order matters")
                .also(early == late ? ir::Span{} : early,
                      "this one is declared first, so it fires first")
                .also(span, "the order matters here")
                .cured(
                    "to fail the faults together, list them in one `trigger`; to order them, let "
                    "the first fault trigger the second"));
        return;
      }
    }
  }

  void check_claims(ir::ExprId shared, const std::vector<ir::ExprId>& gates) {
    std::map<std::size_t, std::uint32_t> first_of_group;
    for (const ir::ExprId gate : gates) {
      const ir::Node& node = model_.exprs[gate];
      for (const ir::ExprId unit : node.operands) {
        if (unit == shared) break;
        // A unit that both gates can claim serves only one of them at a time.
        if (std::ranges::all_of(gates, [&](ir::ExprId g) {
              return std::ranges::count(model_.exprs[g].operands, unit) > 0;
            }))
          continue;
        for (const std::size_t mover : reaching_[ir::index_of(unit)]) {
          const std::uint32_t other =
              first_of_group.try_emplace(movers_[mover].group, node.index).first->second;
          if (other != node.index)
            return report_claims(std::minmax(other, node.index), movers_[mover]);
        }
      }
    }
  }

  void report_claims(std::pair<std::uint32_t, std::uint32_t> gates, const Mover& mover) {
    const ir::Spare& early = model_.spares[gates.first];
    const ir::Spare& late = model_.spares[gates.second];
    reporter_.add(
        Diagnostic(codes::order_matters, late.span,
                   fmt::format("`{}` and `{}` can need one spare in the same instant", early.name,
                               late.name))
            .also(early.span == late.span ? ir::Span{} : early.span, "this one is declared first")
            .also(mover.span, "this can fail their units")
            .noted("the order of declaration decides which of them gets it")
            .cured("declare first the gate, or the trigger, that should win"));
  }

  const ir::Model& model_;
  Reporter& reporter_;
  std::vector<Mover> movers_;
  /// For each node, movers that can change it at once.
  std::vector<Movers> reaching_;
};

}  // namespace

void warn_of_ties(const ir::Model& model, Reporter& reporter) {
  if (model.priority_gates.empty() && model.spares.size() < 2 && model.restrictions.empty()) return;
  TieFinder(model, reporter).run();
}

}  // namespace ftm::frontend
