#include "backends/exact/reading/fault_events.h"

#include <fmt/core.h>

#include "backends/exact/refused.h"

namespace ftm::exact {

FaultEvents::FaultEvents(const Subject& subject, const ir::Influence& influence,
                         const std::vector<ir::Trend>& trends, FaultCurves& curves,
                         Translation& result, std::function<Edge(ir::ExprId)> event_of)
    : subject_(subject),
      model_(subject.model),
      influence_(influence),
      trends_(trends),
      curves_(curves),
      result_(result),
      event_of_(std::move(event_of)),
      upkeep_(upkeep_of(subject.model)) {}

std::vector<std::uint32_t> FaultEvents::sources(ir::FaultId fault, Kind kind) const {
  std::vector<std::uint32_t> indexes;
  for (const auto source : influence_.sources(influence_.vertex(Kind::Fault, fault))) {
    if (influence_.kind_of(source) == kind) indexes.push_back(influence_.index_in_table(source));
  }
  return indexes;
}

std::vector<ir::ExprId> FaultEvents::causes(ir::FaultId fault) const {
  std::vector<ir::ExprId> events;
  for (const std::uint32_t index : sources(fault, Kind::Trigger)) {
    events.push_back(model_.triggers[index].when);
  }
  return events;
}

void FaultEvents::check_pace(ir::FaultId id) const {
  const ir::Fault& fault = model_.faults[id];
  for (const std::uint32_t index : sources(id, Kind::Acceleration)) {
    throw Refused(model_.accelerations[index].span, fmt::format("`{}` is accelerated", fault.name));
  }
  for (const std::uint32_t index : sources(id, Kind::Unit)) {
    const ir::ExprId gate = influence_.standby().units[index].claimants[0];
    throw Refused(model_.spares[model_.exprs[gate].index].span,
                  fmt::format("`{}` ages at another speed while it waits as a spare", fault.name));
  }
}

CurvePtr FaultEvents::own_curve(ir::FaultId fault, int phase) {
  try {
    check_pace(fault);
    return curves_.of_fault(model_.faults[fault], phase, upkeep_[fault], subject_.reading);
  } catch (const Refused&) {
    if (subject_.reading == Reading::Structure) return nullptr;
    throw;
  }
}

/// Being past several thresholds is a chain of independent steps: past this, given the one before.
Edge FaultEvents::own(ir::FaultId id, int phase) {
  const ir::Fault& fault = model_.faults[id];
  result_.thresholds[id].insert(phase);
  const auto known = subject_.thresholds.find(id);
  const std::set<int> alone{phase};
  Edge event = yes;
  std::optional<int> before;
  for (const int step : known == subject_.thresholds.end() ? alone : known->second) {
    if (step > phase) break;
    if (!own_.contains({id, step})) {
      Variable variable{
          .name = fault.name, .span = fault.span, .curve = own_curve(id, step), .rank = id};
      if (step != fault.failed_phase()) variable.name += fmt::format(".phase >= {}", step);
      if (before) variable.curve = curves_.given(variable.curve, own_curve(id, *before));
      own_[{id, step}] = result_.logic.all({event, result_.add(std::move(variable))});
    }
    event = own_[{id, step}];
    before = step;
  }
  return event;
}

Edge FaultEvents::shock(std::uint32_t index, const std::vector<ir::Periodic>& ticks) {
  const ir::Shock& cause = model_.shocks[index];
  const auto [entry, is_new] = shocks_.try_emplace(index, no, ticks);
  if (is_new) {
    entry->second.first = result_.add(
        {.name = cause.name, .span = cause.span, .curve = curves_.replaced(cause.law, ticks)});
  }
  if (entry->second.second != ticks) {
    throw Refused(cause.span, "the faults with this common cause are restored at different times");
  }
  return entry->second.first;
}

Edge FaultEvents::trigger(std::uint32_t index) {
  const ir::Trigger& rule = model_.triggers[index];
  if (trends_[ir::index_of(rule.when)].falls && subject_.reading != Reading::Structure) {
    throw Refused(rule.span, "the event of this trigger can end, while its targets stay failed");
  }
  const auto [entry, is_new] = triggers_.try_emplace(index, event_of_(rule.when));
  if (is_new && rule.chance < 1) {
    const Edge draw =
        result_.add({.kind = Variable::Kind::Draw,
                     .name = fmt::format("chance({})", model_.faults[rule.faults[0]].name),
                     .span = rule.span,
                     .curve = curves_.of_law({ir::Probability{rule.chance}})});
    entry->second = result_.logic.all({entry->second, draw});
  }
  return entry->second;
}

/// The chance that the fault is failed at the start, if all that acts on it besides its upkeep is
/// a trigger from a `probability` fault that does nothing else.
std::optional<double> FaultEvents::private_start(ir::FaultId id) {
  const std::vector<std::uint32_t> triggers = sources(id, Kind::Trigger);
  if (triggers.size() != 1 || !sources(id, Kind::Shock).empty()) return std::nullopt;
  const ir::Trigger& rule = model_.triggers[triggers[0]];
  const ir::Node& when = model_.exprs[rule.when];
  if (when.op != ir::Op::Failed) return std::nullopt;
  const ir::Fault& cause = model_.faults[when.index];
  const auto* draw = cause.phases[0].law.as<ir::Probability>();
  const auto cause_vertex = influence_.vertex(Kind::Fault, when.index);
  if (draw == nullptr || cause.repair || !influence_.sources(cause_vertex).empty()) {
    return std::nullopt;
  }
  if (readers_.empty()) {
    readers_.resize(influence_.size());
    std::vector events{influence_.vertex(Kind::Node, ir::index_of(subject_.event))};
    for (const ir::ExprId other : subject_.others) {
      events.push_back(influence_.vertex(Kind::Node, ir::index_of(other)));
    }
    for (const auto event : events) ++readers_[event];
    for (const auto reader : influence_.closure(events)) {
      for (const auto source : influence_.sources(reader)) ++readers_[source];
    }
  }
  const bool is_private = readers_[cause_vertex] == 1 &&
                          readers_[influence_.vertex(Kind::Node, ir::index_of(rule.when))] == 1 &&
                          readers_[influence_.vertex(Kind::Trigger, triggers[0])] == 1;
  return is_private ? std::optional(draw->chance * rule.chance) : std::nullopt;
}

/// A repaired fault and the draw of its first state are one event, as Open-PSA's GLM is.
std::optional<Edge> FaultEvents::with_private_start(ir::FaultId id) {
  if (subject_.reading == Reading::Passage || !upkeep_[id].repair) return std::nullopt;
  if (!sources(id, Kind::Acceleration).empty() || !sources(id, Kind::Unit).empty()) {
    return std::nullopt;
  }
  const ir::Fault& fault = model_.faults[id];
  const std::optional<double> chance = private_start(id);
  CurvePtr curve = chance ? curves_.starting_failed(fault, upkeep_[id], *chance) : nullptr;
  if (!curve) return std::nullopt;
  return result_.add(
      {.name = fault.name, .span = fault.span, .curve = std::move(curve), .rank = id});
}

/// The cut sets stand, but their chances are not products of those of their members.
void FaultEvents::forget_chance(Edge variable) {
  if (subject_.reading != Reading::Structure) return;
  result_.variables[result_.logic[node_of(variable)].index].curve = nullptr;
}

/// A restoration undoes what a cause did, so only some causes still make a formula.
Edge FaultEvents::with_restoration(ir::FaultId id, int phase) {
  const ir::Fault& fault = model_.faults[id];
  const Upkeep& upkeep = upkeep_[id];
  const auto refusal = [&](ir::Span span) {
    return Refused(span, fmt::format("`{}` is restored, and also fails with others", fault.name));
  };
  const bool is_renewed = !upkeep.repair && (!upkeep.only_if_failed || is_memoryless(fault));
  std::vector<Edge> alternatives{own(id, phase)};
  std::vector<Edge> at_start;
  ir::Span span;
  for (const std::uint32_t index : sources(id, Kind::Shock)) {
    const ir::Law& law = model_.shocks[index].law;
    span = model_.shocks[index].span;
    if (law.as<ir::Probability>() != nullptr) {
      at_start.push_back(shock(index, {}));
    } else if (law.as<ir::Exponential>() != nullptr && is_renewed) {
      alternatives.push_back(shock(index, upkeep.ticks));
    } else {
      throw refusal(span);
    }
  }
  for (const std::uint32_t index : sources(id, Kind::Trigger)) {
    span = model_.triggers[index].span;
    if (trends_[ir::index_of(model_.triggers[index].when)].rises) throw refusal(span);
    at_start.push_back(trigger(index));
  }
  Logic& logic = result_.logic;
  if (at_start.empty()) return logic.any(std::move(alternatives));
  CurvePtr curve = curves_.starting_failed(fault, upkeep, 1);
  if (!curve) throw refusal(span);
  const Edge start = logic.any(std::move(at_start));
  const Edge since = result_.add({.name = fmt::format("{} (since the start)", fault.name),
                                  .span = fault.span,
                                  .curve = std::move(curve)});
  return logic.any({logic.all({start, since}), logic.all({negated(start), alternatives[0]})});
}

Edge FaultEvents::reached(ir::FaultId id, int phase) {
  if (const auto known = reached_.find({id, phase}); known != reached_.end()) return known->second;
  for (const std::uint32_t index : sources(id, Kind::Restriction)) {
    const ir::Restriction& rule = model_.restrictions[index];
    const bool in_order = rule.kind == ir::Restriction::Kind::Sequence;
    throw Refused(rule.span,
                  fmt::format("`{}` may have to wait, because of this `{}`", model_.faults[id].name,
                              in_order ? "sequence" : "exclusive"));
  }
  if (const std::optional<Edge> whole = with_private_start(id))
    return reached_[{id, phase}] = *whole;
  const bool is_state = subject_.reading == Reading::State || subject_.reading == Reading::LongRun;
  if (is_state && upkeep_[id].is_restored())
    return reached_[{id, phase}] = with_restoration(id, phase);
  std::vector<Edge> alternatives{own(id, phase)};
  for (const std::uint32_t index : sources(id, Kind::Shock)) {
    alternatives.push_back(shock(index, {}));
    if (upkeep_[id].is_restored()) forget_chance(alternatives.back());
  }
  for (const std::uint32_t index : sources(id, Kind::Trigger)) {
    alternatives.push_back(trigger(index));
    const bool cause_can_end = trends_[ir::index_of(model_.triggers[index].when)].falls;
    if (cause_can_end || upkeep_[id].is_restored()) forget_chance(alternatives[0]);
  }
  return reached_[{id, phase}] = result_.logic.any(std::move(alternatives));
}

}  // namespace ftm::exact
