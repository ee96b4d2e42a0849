#include "ir/trend.h"

#include <algorithm>

#include "ir/nets.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

class TrendAnalysis {
 public:
  TrendAnalysis(const Model& model, Offline offline)
      : model_(model),
        moves_(model.faults.size()),
        flows_(model.places.size()),
        goes_offline_(model.parts.size()),
        undone_(model.exprs.size()) {
    for (FaultId id = 0; id < model.faults.size(); ++id) {
      const Fault& fault = model.faults[id];
      moves_[id] = {.rises = fault.phases[0].law.as<Probability>() == nullptr,
                    .falls = fault.repair.has_value()};
    }
    for (const Shock& shock : model.shocks) {
      if (shock.law.as<Probability>() == nullptr) may_fail_later(shock.members);
    }
    for (const Trigger& trigger : model.triggers) may_fail_later(trigger.faults);
    for (const Restriction& restriction : model.restrictions) note_waiting_faults(restriction);
    for (const Transition& transition : model.transitions) {
      for (const auto& [place, change] : changes_of(transition)) {
        (change > 0 ? flows_[place].rises : flows_[place].falls) = true;
      }
    }
    for (const Task& task : model.tasks) {
      if (task.offline && offline == Offline::Counted) goes_offline_[task.part] = true;
      for_each_action(task.actions, [&](const Action& action) {
        if (const auto* what = std::get_if<Restore>(&action.form)) moves_[what->fault].falls = true;
        if (const auto* what = std::get_if<Clear>(&action.form))
          undone_[index_of(what->alarm)] = true;
      });
    }
  }

  std::vector<Trend> run() {
    trends_.reserve(model_.exprs.size());
    for (self_ = never; index_of(self_) < model_.exprs.size(); self_ = expr_id(trends_.size())) {
      trends_.push_back(trend_of(model_.exprs[self_]));
    }
    return std::move(trends_);
  }

 private:
  void may_fail_later(const std::vector<FaultId>& faults) {
    for (const FaultId fault : faults) moves_[fault].rises = true;
  }

  void note_waiting_faults(const Restriction& restriction) {
    for (const ExprId id : model_.exprs.cone(restriction.events)) {
      const Node& node = model_.exprs[id];
      if (node.op == Op::Failed || node.op == Op::Phase) moves_[node.index].rises = true;
    }
  }

  Trend operand(const Node& node, std::size_t i) const {
    return trends_[index_of(node.operands[i])];
  }
  Trend reversed(Trend trend) const { return {trend.falls, trend.rises, self_}; }
  static Trend either(Trend a, Trend b) {
    return {a.rises || b.rises, a.falls || b.falls, a.falls ? a.cause : b.cause};
  }
  Trend erratic(Trend trend) const { return either(trend, reversed(trend)); }

  Trend along(const Node& node) const {
    Trend trend;
    for (const ExprId id : node.operands) trend = either(trend, trends_[index_of(id)]);
    return trend;
  }

  Trend trend_of(const Node& node) const {
    const Trend rising{.rises = true};
    const Trend any_way{true, true, self_};
    switch (node.op) {
      case Op::Failed:
      case Op::Phase: return moves_[node.index].falls ? any_way : moves_[node.index];
      case Op::Tokens: return {flows_[node.index].rises, flows_[node.index].falls, self_};
      case Op::AgeAtLeast:
      case Op::AgeAbove: return {true, moves_[node.index].falls, self_};
      case Op::PriorityAnd:
      case Op::PriorityOr:
      case Op::Spare: return either(along(node), rising);
      case Op::Signal: return undone_[index_of(self_)] ? any_way : either(along(node), rising);
      case Op::PartFailure: return goes_offline_[node.index] ? any_way : along(node);
      case Op::Chance: return any_way;
      case Op::Not: return reversed(along(node));
      case Op::Less:
      case Op::LessEqual: return either(operand(node, 1), reversed(operand(node, 0)));
      case Op::Subtract: return either(operand(node, 0), reversed(operand(node, 1)));
      case Op::Equal: return equality(node);
      case Op::Multiply:
      case Op::Divide: return scaling(node);
      // Below 0 these two are undefined, and every comparison with them is false.
      case Op::Sqrt:
      case Op::Ln:
      case Op::Xor:
      case Op::Power:
      case Op::Abs:
      case Op::Select: return erratic(along(node));
      default: return along(node);
    }
  }

  /// Being at either end of a range is a one-sided test.
  Trend equality(const Node& node) const {
    for (std::size_t side = 0; side < 2; ++side) {
      const std::optional<double> bound = model_.exprs.constant_value(node.operands[side]);
      const Node& number = model_.exprs[node.operands[1 - side]];
      const bool counts =
          number.op == Op::Add && std::ranges::all_of(number.operands, [&](ExprId id) {
            return is_event(model_.exprs[id].op);
          });
      if (bound == 0.0 && number.op == Op::Tokens) return reversed(along(node));
      if (!bound || !(counts || number.op == Op::Phase)) continue;
      const double most = counts ? static_cast<double>(number.operands.size())
                                 : model_.faults[number.index].failed_phase();
      if (*bound >= most) return along(node);
      if (*bound <= (counts ? 0 : 1)) return reversed(along(node));
    }
    return erratic(along(node));
  }

  Trend scaling(const Node& node) const {
    std::optional<double> factor = model_.exprs.constant_value(node.operands[1]);
    if (!factor && node.op == Op::Multiply) factor = model_.exprs.constant_value(node.operands[0]);
    if (!factor) return erratic(along(node));
    return *factor < 0 ? reversed(along(node)) : along(node);
  }

  const Model& model_;
  std::vector<Trend> moves_;
  std::vector<Trend> flows_;
  std::vector<bool> goes_offline_;
  /// The alarms that a task clears.
  std::vector<bool> undone_;
  std::vector<Trend> trends_;
  ExprId self_ = never;
};

}  // namespace

std::vector<Trend> trends_of(const Model& model, Offline offline) {
  return TrendAnalysis(model, offline).run();
}

}  // namespace ftm::ir
