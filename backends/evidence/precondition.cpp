#include "backends/evidence/precondition.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "backends/common/laws.h"
#include "backends/exact/diagram/shape.h"
#include "ir/range.h"
#include "ir/walk.h"

namespace ftm::evidence {
namespace {

using exact::Edge;
using exact::Gate;
using ir::Op;

constexpr int most_forced_phases = 8;
/// Each round follows triggers one step further back.
constexpr int trigger_rounds = 3;
constexpr std::size_t diagram_bytes = std::size_t{16} << 20;

/// What acts on a fault, as far as it bears on how early or late it can fail.
struct Circumstances {
  double top_speed = 1;
  bool may_be_slowed = false;
  bool restored_by_task = false;
  std::vector<std::uint32_t> shocks;
  std::vector<ir::ExprId> triggers;
};

std::vector<Circumstances> circumstances_of(const ir::Model& model) {
  std::vector<Circumstances> all(model.faults.size());
  for (ir::FaultId id = 0; id < all.size(); ++id) {
    all[id].may_be_slowed = model.faults[id].dormancy < 1 || !model.restrictions.empty();
  }
  for (const ir::Acceleration& rule : model.accelerations) {
    const ir::Range factor = ir::range_of(model, rule.factor);
    for (const ir::FaultId id : rule.faults) {
      all[id].top_speed *= std::max(factor.max, 1.0);
      all[id].may_be_slowed = all[id].may_be_slowed || factor.min < 1;
    }
  }
  for (const ir::Task& task : model.tasks) {
    ir::for_each_action(task.actions, [&](const ir::Action& action) {
      const auto* restore = std::get_if<ir::Restore>(&action.form);
      if (restore != nullptr) all[restore->fault].restored_by_task = true;
    });
  }
  for (std::uint32_t i = 0; i < model.shocks.size(); ++i) {
    for (const ir::FaultId id : model.shocks[i].members) all[id].shocks.push_back(i);
  }
  for (const ir::Trigger& rule : model.triggers) {
    for (const ir::FaultId id : rule.faults) all[id].triggers.push_back(rule.when);
  }
  return all;
}

/// Conditions without which an event cannot hold, and cannot be clear.
struct Needs {
  Edge to_hold = exact::yes;
  Edge to_be_clear = exact::yes;
};

/// Finds what events need by a time. Its variables say that a draw is at most some limit.
class NeedFinder {
 public:
  explicit NeedFinder(const ir::Model& model)
      : model_(model), circumstances_(circumstances_of(model)) {}

  Edge to_hold(const ir::Observation& seen) {
    const auto [entry, is_new] = at_time_.try_emplace(seen.time);
    if (is_new) {
      time_ = seen.time;
      ever_.assign(model_.exprs.size(), {});
      for (int round = 0; round < (model_.triggers.empty() ? 1 : trigger_rounds); ++round) {
        ever_ = needs_of_all(true);
      }
      entry->second = needs_of_all(false);
    }
    return entry->second[ir::index_of(seen.event)].to_hold;
  }

  exact::Logic logic;
  std::vector<FirstDraw> draws;
  /// For each variable, its draw and limit.
  std::vector<std::pair<std::size_t, double>> variables;

 private:
  /// `ever` asks about any time up to the present one.
  std::vector<Needs> needs_of_all(bool ever) {
    std::vector<Needs> needs(model_.exprs.size());
    for (std::size_t i = 0; i < needs.size(); ++i) {
      const ir::Node& node = model_.exprs[ir::expr_id(i)];
      std::vector<Needs> operands;
      operands.reserve(node.operands.size());
      for (const ir::ExprId operand : node.operands) operands.push_back(needs[index_of(operand)]);
      needs[i] = needs_of(node, operands);
      if (ever) needs[i].to_be_clear = exact::yes;
    }
    return needs;
  }

  Needs needs_of(const ir::Node& node, const std::vector<Needs>& operands) {
    const auto size = static_cast<std::uint32_t>(operands.size());
    switch (node.op) {
      case Op::Constant: return node.value == 0 ? Needs{.to_hold = exact::no} : Needs{};
      case Op::Failed: return {to_fail(node.index), to_survive(node.index)};
      case Op::Not: return {operands[0].to_be_clear, operands[0].to_hold};
      case Op::PartFailure: return operands[0];
      case Op::And: return vote(size, operands);
      case Op::Or: return vote(1, operands);
      case Op::AtLeast: return vote(node.index, operands);
      case Op::Adjacent: return {vote(node.index, operands).to_hold};
      case Op::Xor: return {vote(1, operands).to_hold};
      case Op::PriorityAnd: return {vote(size, operands).to_hold};
      case Op::PriorityOr: return {operands[0].to_hold};
      case Op::Spare: return {to_run_out(node, operands)};
      case Op::Signal: return {logic.any({operands[0].to_hold, to_be_spurious(node.index)})};
      default: return {};
    }
  }

  Needs vote(std::uint32_t needed, const std::vector<Needs>& operands) {
    std::vector<Edge> to_hold;
    std::vector<Edge> to_be_clear;
    for (const Needs& operand : operands) {
      to_hold.push_back(operand.to_hold);
      to_be_clear.push_back(operand.to_be_clear);
    }
    const auto size = static_cast<std::uint32_t>(operands.size());
    return {logic.at_least(needed, std::move(to_hold)),
            logic.at_least(size + 1 - needed, std::move(to_be_clear))};
  }

  /// Each unit has failed, unless another gate may have claimed it.
  Edge to_run_out(const ir::Node& gate, const std::vector<Needs>& units) {
    if (claims_.empty()) {
      for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
        const ir::Node& node = model_.exprs[ir::expr_id(i)];
        if (node.op != Op::Spare) continue;
        for (const ir::ExprId unit : node.operands) ++claims_[unit];
      }
    }
    std::vector<Edge> failures;
    for (std::size_t i = 0; i < units.size(); ++i) {
      if (claims_.at(gate.operands[i]) == 1) failures.push_back(units[i].to_hold);
    }
    return logic.all(std::move(failures));
  }

  Edge to_fail(ir::FaultId id) {
    const ir::Fault& fault = model_.faults[id];
    const Circumstances& around = circumstances_[id];
    std::vector<Edge> stays;
    // A task may cut a stay short and begin another, unless the law has no memory.
    const ir::Law& first = fault.phases[0].law;
    const bool has_memory = !first.as<ir::Exponential>() && !first.as<ir::Probability>();
    const int forced = !around.restored_by_task ? most_forced_phases : has_memory ? 0 : 1;
    for (int phase = 1; phase < fault.failed_phase() && phase <= forced; ++phase) {
      stays.push_back(within({FirstDraw::Kind::Fault, id, phase, fault.phases[phase - 1].law},
                             time_ * around.top_speed)
                          .value_or(exact::yes));
    }
    std::vector<Edge> ways{logic.all(std::move(stays))};
    for (const std::uint32_t shock : around.shocks) {
      ways.push_back(within({FirstDraw::Kind::Shock, shock, 1, model_.shocks[shock].law}, time_)
                         .value_or(exact::yes));
    }
    for (const ir::ExprId cause : around.triggers) ways.push_back(ever_[index_of(cause)].to_hold);
    return logic.any(std::move(ways));
  }

  Edge to_survive(ir::FaultId id) {
    const ir::Fault& fault = model_.faults[id];
    const Circumstances& around = circumstances_[id];
    if (fault.repair || around.restored_by_task || around.may_be_slowed ||
        fault.phases.size() > 1) {
      return exact::yes;
    }
    const FirstDraw life{FirstDraw::Kind::Fault, id, 1, fault.phases[0].law};
    return exact::negated(within(life, time_).value_or(exact::no));
  }

  Edge to_be_spurious(std::uint32_t signal) {
    const double rate = model_.signals[signal].spurious_rate;
    if (rate == 0) return exact::no;
    return within({FirstDraw::Kind::Spurious, signal, 1, {ir::Exponential{rate}}}, time_)
        .value_or(exact::yes);
  }

  /// Nothing for a draw that cannot be confined to a window.
  std::optional<Edge> within(FirstDraw draw, double limit) {
    if (draw.law.as<ir::Probability>() != nullptr) {
      limit = 0;
    } else if (ir::has_atoms(draw.law) || draw.law.as<ir::Series>() != nullptr ||
               !(limit < ir::forever)) {
      return std::nullopt;
    }
    const auto [number, is_new] =
        draw_numbers_.try_emplace({draw.kind, draw.index, draw.phase}, draws.size());
    if (is_new) draws.push_back(std::move(draw));
    const std::pair meaning(number->second, limit);
    const auto [variable, is_first] = variable_numbers_.try_emplace(meaning, variables.size());
    if (is_first) variables.push_back(meaning);
    return logic.variable(variable->second);
  }

  const ir::Model& model_;
  std::vector<Circumstances> circumstances_;
  double time_ = 0;
  std::vector<Needs> ever_;
  std::map<double, std::vector<Needs>> at_time_;
  std::map<ir::ExprId, int> claims_;
  std::map<std::tuple<FirstDraw::Kind, std::uint32_t, int>, std::size_t> draw_numbers_;
  std::map<std::pair<std::size_t, double>, std::uint32_t> variable_numbers_;
};

void add_decisions(const FirstDraw& draw, std::size_t number, std::vector<Decision>& decisions) {
  const auto law = backends::make_distribution(draw.law);
  double below = 0;
  double above = 1;
  for (std::size_t limit = 0; limit < draw.limits.size(); ++limit) {
    const double cdf = law->cdf(draw.limits[limit]);
    const double survival = law->survival(draw.limits[limit]);
    const double inside = std::max(cdf < 0.5 ? cdf - below : above - survival, 0.0);
    decisions.push_back(above > 0 ? Decision{number, limit, inside / above, survival / above}
                                  : Decision{number, limit, 1, 0});
    below = cdf;
    above = survival;
  }
}

/// Writes the function over independent decisions, and leaves only the draws that it reads.
exact::Function over_decisions(const exact::Function& function, const NeedFinder& finder,
                               Precondition& result) {
  std::map<std::size_t, std::map<double, std::size_t>> nodes_of_draw;
  for (std::size_t node = 1; node < function.logic.size(); ++node) {
    if (function.logic[node].kind != Gate::Kind::Variable) continue;
    const auto [draw, limit] = finder.variables[function.logic[node].index];
    nodes_of_draw[draw][limit] = node;
  }
  exact::Logic logic;
  std::vector<Edge> copies(function.logic.size());
  for (const auto& [number, nodes] : nodes_of_draw) {
    FirstDraw& draw = result.draws.emplace_back(finder.draws[number]);
    Edge so_far = exact::no;
    for (const auto& [limit, node] : nodes) {
      const auto decision =
          static_cast<std::uint32_t>(result.decisions.size() + draw.limits.size());
      copies[node] = so_far = logic.any({so_far, logic.variable(decision)});
      draw.limits.push_back(limit);
    }
    add_decisions(draw, result.draws.size() - 1, result.decisions);
  }
  const auto copy = [&](Edge edge) { return copies[exact::node_of(edge)] ^ exact::sign_of(edge); };
  for (std::size_t node = 1; node < function.logic.size(); ++node) {
    Gate gate = function.logic[node];
    if (gate.kind == Gate::Kind::Variable) continue;
    std::ranges::transform(gate.operands, gate.operands.begin(), copy);
    copies[node] = logic.add(std::move(gate));
  }
  const Edge root = copy(function.root);
  return exact::cone_of(std::move(logic), root);
}

void put_levels_first(std::span<const std::uint32_t> levels, std::vector<Decision>& decisions) {
  std::vector<Decision> ordered;
  std::vector<bool> is_level(decisions.size());
  for (const std::uint32_t decision : levels) {
    ordered.push_back(decisions[decision]);
    is_level[decision] = true;
  }
  for (std::size_t i = 0; i < decisions.size(); ++i) {
    if (!is_level[i]) ordered.push_back(decisions[i]);
  }
  decisions = std::move(ordered);
}

}  // namespace

std::optional<Precondition> precondition_of(const ir::Model& model, backends::Evidence evidence) {
  NeedFinder finder(model);
  std::vector<Edge> needs;
  for (const ir::Observation& seen : evidence) needs.push_back(finder.to_hold(seen));
  const Edge root = finder.logic.all(std::move(needs));

  Precondition result;
  const exact::Function function = over_decisions(cone_of(finder.logic, root), finder, result);
  result.diagram.root = function.root;
  if (exact::node_of(function.root) != 0) {
    exact::Order order;
    std::optional<exact::Shape> shape = exact_shape(function, {diagram_bytes}, order);
    if (!shape) return std::nullopt;
    put_levels_first(shape->variables, result.decisions);
    result.diagram = std::move(shape->bdd);
  }
  result.chances = {0, 1};
  for (const exact::Decision& node : std::span(result.diagram.nodes).subspan(1)) {
    const Decision& decision = result.decisions[node.level];
    for (const Edge sign : {0, 1}) {
      result.chances.push_back(decision.yes * result.chances[node.high ^ sign] +
                               decision.no * result.chances[node.low ^ sign]);
    }
  }
  return result;
}

}  // namespace ftm::evidence
