#include "frontend/lint/constancy.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace ftm::frontend::lint {
namespace {

using ir::ExprId;
using ir::Op;
using Interval = Constancy::Interval;

constexpr Interval any_truth{0, 1};
constexpr Interval any_number{-ir::forever, ir::forever};

bool is_point(Interval interval) { return interval.low == interval.high; }

/// Bounds on each node, given bounds on its operands.
class Bounds {
 public:
  Bounds(const ir::Model& model, const std::vector<Interval>& known)
      : model_(model), known_(known), goes_offline_(model.parts.size()) {
    for (const ir::Task& task : model.tasks) {
      if (task.offline) goes_offline_[task.part] = true;
    }
  }

  Interval operator()(const ir::Node& node) {
    if (ir::is_pure(node.op)) return of_pure(node);
    if (node.op == Op::Phase)
      return {1, static_cast<double>(model_.faults[node.index].failed_phase())};
    if (node.op == Op::Tokens) return {0, ir::forever};
    if (!follows_operands(node)) return ir::is_event(node.op) ? any_truth : any_number;
    const Interval first = known_[index_of(node.operands.front())];
    if (node.op == Op::PartFailure) return {first.low, goes_offline_[node.index] ? 1 : first.high};
    const auto is_never = [this](ExprId id) { return known_[index_of(id)].high == 0; };
    if (node.op == Op::PriorityAnd && std::ranges::any_of(node.operands, is_never)) return {};
    return {0, first.high};
  }

  /// A plain `true` or `false` is a switch of the user's, so nothing is concluded from it.
  bool follows_operands(const ir::Node& node) const {
    if (ir::is_pure(node.op)) return node.op != Op::Constant;
    const bool needs_its_first =
        node.op == Op::PartFailure || node.op == Op::PriorityAnd || node.op == Op::PriorityOr ||
        (node.op == Op::Signal && model_.signals[node.index].spurious_rate == 0);
    return needs_its_first && !node.operands.empty() &&
           std::ranges::none_of(node.operands, [](ExprId id) { return id <= ir::always; });
  }

 private:
  Interval of_pure(const ir::Node& node) {
    lows_.clear();
    highs_.clear();
    for (const ExprId operand : node.operands) {
      lows_.push_back(known_[index_of(operand)].low);
      highs_.push_back(known_[index_of(operand)].high);
    }
    const Interval widest = ir::is_event(node.op) ? any_truth : any_number;
    switch (node.op) {
      case Op::Not: return {1 - highs_[0], 1 - lows_[0]};
      case Op::Less:
      case Op::LessEqual: std::swap(lows_[0], highs_[0]); break;
      case Op::Subtract: std::swap(lows_[1], highs_[1]); break;
      case Op::Equal:
        if (highs_[0] < lows_[1] || highs_[1] < lows_[0]) return {};
        if (lows_ != highs_) return widest;
        break;
      case Op::And:
      case Op::Or:
      case Op::AtLeast:
      case Op::Adjacent:
      case Op::Add:
      case Op::Min:
      case Op::Max: break;
      case Op::Select: return widest;
      default:
        if (lows_ != highs_) return widest;
    }
    const Interval found{ir::evaluate(node, lows_), ir::evaluate(node, highs_)};
    return found.low <= found.high ? found : widest;
  }

  const ir::Model& model_;
  const std::vector<Interval>& known_;
  std::vector<bool> goes_offline_;
  std::vector<double> lows_;
  std::vector<double> highs_;
};

/// Intervals lose what operands have in common, as in `a and not a`. This tries each value of
/// what is read twice in the neighbourhood of an event.
class Cases {
 public:
  Cases(const ir::Model& model, std::vector<Interval>& intervals, Bounds& bounds)
      : model_(model),
        intervals_(intervals),
        bounds_(bounds),
        paths_(model.exprs.size()),
        exclusion_of_(model.faults.size()) {
    for (std::size_t i = 0; i < model.restrictions.size(); ++i) {
      if (model.restrictions[i].kind != ir::Restriction::Kind::Exclusive) continue;
      for (const ExprId event : model.restrictions[i].events) {
        if (model.exprs[event].op == Op::Failed) exclusion_of_[model.exprs[event].index] = i + 1;
      }
    }
  }

  bool is_excluded_by_others(const ir::Node& node) const {
    return node.op == Op::Failed && exclusion_of_[node.index] != 0;
  }

  /// If one unknown alone proves the event constant, `pivot` becomes its node.
  Interval refine(ExprId event, ExprId& pivot) {
    gather(event);
    choose_unknowns();
    saved_.clear();
    for (const ExprId id : nodes_) {
      saved_.push_back(intervals_[index_of(id)]);
      paths_[index_of(id)] = 0;
    }
    const auto attempt = [&] {
      const Interval found = try_each(event);
      for (std::size_t i = 0; i < nodes_.size(); ++i) intervals_[index_of(nodes_[i])] = saved_[i];
      return found;
    };
    const Interval found = unknowns_.empty() ? saved_.front() : attempt();
    if (!is_point(found)) return found;
    for (const Unknown& unknown : std::exchange(unknowns_, {})) {
      unknowns_ = {unknown};
      if (is_point(attempt())) pivot = unknown.nodes.front();
    }
    return found;
  }

 private:
  /// A fault, whose values are its phases, or an event, whose values are 1 and 2.
  struct Unknown {
    std::vector<ExprId> nodes;
    int values = 2;
    std::size_t exclusion = 0;
    int value = 1;
  };

  void gather(ExprId event) {
    constexpr std::size_t most_links = 64;
    nodes_ = {event};
    inner_.clear();
    leaves_.clear();
    std::size_t links = 0;
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      const ExprId id = nodes_[i];
      const ir::Node& node = model_.exprs[id];
      if (is_point(intervals_[index_of(id)])) continue;
      if (i > 0 && (links + node.operands.size() > most_links || !bounds_.follows_operands(node))) {
        leaves_.push_back(id);
        continue;
      }
      inner_.push_back(id);
      links += node.operands.size();
      for (const ExprId operand : node.operands) {
        if (std::exchange(paths_[index_of(operand)], 1) == 0) nodes_.push_back(operand);
      }
    }
    for (const ExprId id : nodes_) paths_[index_of(id)] = id == event ? 1 : 0;
    std::ranges::sort(inner_, std::greater<>());
    for (const ExprId id : inner_) {
      for (const ExprId operand : model_.exprs[id].operands) {
        std::uint8_t& paths = paths_[index_of(operand)];
        paths = std::min(2, paths + paths_[index_of(id)]);
      }
    }
    std::ranges::reverse(inner_);
    // An alarm or a priority gate is not decided by its operands.
    for (const ExprId id : inner_) {
      if (!ir::is_pure(model_.exprs[id].op) && model_.exprs[id].op != Op::PartFailure) {
        leaves_.push_back(id);
      }
    }
  }

  void choose_unknowns() {
    constexpr std::int64_t most_cases = 256;
    const auto fault_of = [this](ExprId id) {
      const ir::Node& node = model_.exprs[id];
      return node.op == Op::Failed || node.op == Op::Phase ? std::int64_t{node.index} : -1;
    };
    std::ranges::sort(leaves_, {}, [&](ExprId id) { return std::pair(fault_of(id), id); });
    unknowns_.clear();
    std::int64_t cases = 1;
    for (std::size_t i = 0; i < leaves_.size(); ++i) {
      const ExprId id = leaves_[i];
      const std::int64_t fault = fault_of(id);
      const bool is_pair =
          fault >= 0 && i + 1 < leaves_.size() && fault_of(leaves_[i + 1]) == fault;
      const std::size_t exclusion = fault >= 0 ? exclusion_of_[fault] : 0;
      if (!is_pair && paths_[index_of(id)] < 2 && exclusion == 0) continue;
      Unknown unknown{{id}, 2, exclusion};
      if (is_pair) unknown.nodes.push_back(leaves_[++i]);
      if (is_pair || model_.exprs[id].op == Op::Phase) {
        unknown.values = model_.faults[fault].failed_phase();
      } else if (!ir::is_event(model_.exprs[id].op)) {
        continue;
      }
      if (cases * unknown.values > most_cases) continue;
      cases *= unknown.values;
      unknowns_.push_back(std::move(unknown));
    }
  }

  /// False if no state has these values.
  bool assume(ExprId event) {
    std::vector<std::size_t> exclusions;
    for (const ExprId id : inner_) intervals_[index_of(id)] = any_number;
    for (const Unknown& unknown : unknowns_) {
      const bool is_last = unknown.value == unknown.values;
      if (is_last && unknown.exclusion != 0) {
        if (std::ranges::count(exclusions, unknown.exclusion) > 0) return false;
        exclusions.push_back(unknown.exclusion);
      }
      for (const ExprId id : unknown.nodes) {
        const double value = model_.exprs[id].op == Op::Phase ? unknown.value : is_last ? 1 : 0;
        intervals_[index_of(id)] = {value, value};
      }
    }
    for (const ExprId id : inner_) {
      const Interval assumed = intervals_[index_of(id)];
      const Interval found = bounds_(model_.exprs[id]);
      if (assumed.low > found.high) return false;
      if (id == event || !is_point(assumed)) intervals_[index_of(id)] = found;
    }
    return true;
  }

  Interval try_each(ExprId event) {
    std::optional<Interval> common;
    for (bool more = true; more;) {
      if (assume(event)) {
        const Interval found = intervals_[index_of(event)];
        if (!is_point(found) || (common && common->low != found.low)) return any_truth;
        common = found;
      }
      more = std::ranges::any_of(unknowns_, [](Unknown& unknown) {
        unknown.value = unknown.value % unknown.values + 1;
        return unknown.value > 1;
      });
    }
    return common.value_or(any_truth);
  }

  const ir::Model& model_;
  std::vector<Interval>& intervals_;
  Bounds& bounds_;
  /// How many paths lead from the event to each node: 0, 1, or 2 for more.
  std::vector<std::uint8_t> paths_;
  /// From 1; 0 for none.
  std::vector<std::size_t> exclusion_of_;
  std::vector<ExprId> nodes_;
  std::vector<Interval> saved_;
  /// Those whose operands are in `nodes_` too, operands first.
  std::vector<ExprId> inner_;
  std::vector<ExprId> leaves_;
  std::vector<Unknown> unknowns_;
};

std::vector<bool> named_events(const ir::Model& model) {
  std::vector<bool> named(model.exprs.size());
  for (const ir::Gate& gate : model.gates) named[index_of(gate.event)] = true;
  for (std::size_t i = 0; i < named.size(); ++i) {
    const ir::Node& node = model.exprs[ir::expr_id(i)];
    if (node.op == Op::PartFailure ||
        (node.op == Op::Signal && model.signals[node.index].kind == ir::Signal::Kind::Alarm)) {
      named[i] = true;
    }
  }
  return named;
}

}  // namespace

Constancy::Constancy(const ir::Model& model)
    : intervals_(model.exprs.size()), culprits_(model.exprs.size(), ir::never), pivots_(culprits_) {
  Bounds bounds(model, intervals_);
  Cases cases(model, intervals_, bounds);
  const std::vector<bool> named = named_events(model);
  // It fails with all faults and holds with none, so it is not constant.
  std::vector<bool> coherent(model.exprs.size());
  for (std::size_t i = 0; i < intervals_.size(); ++i) {
    const ExprId id = ir::expr_id(i);
    const ir::Node& node = model.exprs[id];
    intervals_[i] = bounds(node);
    const bool keeps_coherence = node.op == Op::And || node.op == Op::Or ||
                                 node.op == Op::AtLeast || node.op == Op::Failed ||
                                 node.op == Op::PartFailure;
    coherent[i] =
        keeps_coherence && !cases.is_excluded_by_others(node) &&
        std::ranges::all_of(node.operands, [&](ExprId of) { return coherent[index_of(of)]; });
    if (coherent[i] || node.op == Op::Constant) continue;
    if (ir::is_event(node.op) && !is_point(intervals_[i]) && bounds.follows_operands(node) &&
        node.operands.size() > 1) {
      intervals_[i] = cases.refine(id, pivots_[i]);
    }
    bool inherits = false;
    for (const ExprId operand : node.operands) {
      inherits |= ir::is_event(model.exprs[operand].op) && value(operand).has_value();
      if (!named[index_of(operand)])
        culprits_[i] = std::max(culprits_[i], culprits_[index_of(operand)]);
    }
    if (ir::is_event(node.op) && value(id) && !inherits) culprits_[i] = id;
  }
}

std::optional<bool> Constancy::value(ExprId event) const {
  const Interval interval = intervals_[index_of(event)];
  return event > ir::always && is_point(interval) ? std::optional(interval.low != 0) : std::nullopt;
}

std::optional<ExprId> Constancy::culprit(ExprId event) const {
  const ExprId found = culprits_[index_of(event)];
  return found == ir::never ? std::nullopt : std::optional(found);
}

}  // namespace ftm::frontend::lint
