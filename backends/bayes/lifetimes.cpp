// The half of Translation for faults and spares.
#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "backends/bayes/translation.h"
#include "ir/walk.h"

namespace ftm::bayes {
namespace {

constexpr std::size_t most_phases_read = 200;

/// Whether a unit of several faults can fail while it waits, and so never be woken.
bool may_fail_asleep(const ir::Model& model, const Survey& survey, std::size_t unit) {
  const ir::ExprId failure = survey.standby.units[unit].failure;
  return std::ranges::any_of(model.exprs.cone(failure), [&](ir::ExprId id) {
    const ir::Node& node = model.exprs[id];
    if (node.op == ir::Op::Not || node.op == ir::Op::Signal) return true;
    if (!ir::reads_fault(node.op)) return false;
    const ir::Fault& fault = model.faults[node.index];
    const Survey::Fault& facts = survey.faults[node.index];
    return fault.dormancy != 0 || facts.units != std::vector{unit} || !facts.shocks.empty() ||
           !facts.triggers.empty() || fault.phases[0].law.as<ir::Probability>() != nullptr;
  });
}

}  // namespace

NodeId Translation::make_phase(ir::FaultId id, int phase) {
  const Survey::Fault& facts = survey_.faults[id];
  if (facts.obstacle) throw Refused(*facts.obstacle);
  std::vector<NodeId> causes{need({Key::Kind::Wear, id, 1.0 * phase})};
  for (const std::uint32_t shock : facts.shocks) causes.push_back(need({Key::Kind::Shock, shock}));
  for (const std::uint32_t i : facts.triggers) causes.push_back(need({Key::Kind::Trigger, i}));
  return vote(causes, 1);
}

/// The time at which the fault reaches the phase by its own law.
NodeId Translation::make_wear(ir::FaultId id, int phase) {
  const ir::Fault& fault = model_.faults[id];
  const std::span<const ir::Phase> phases = fault.phases;
  const auto [switch_time, speeds] = pace_of(id);
  if (!missing_.empty()) return at_no_time;
  const bool is_steady = speeds.before == speeds.after;
  const bool is_simple = is_steady || speeds.before == 0;
  const NodeId start = is_steady ? at_start : switch_time;
  if (phases.size() == 1) {
    return nodes.wait(fault.span, recipes_.law(phases[0].law), switch_time, speeds);
  }
  if (survey_.faults[id].phase_is_read) {
    if (!is_simple || phases.size() > most_phases_read) {
      throw Refused{fault.span, fmt::format("the phases of `{}` are read, and they {}", fault.name,
                                            is_simple ? "are too many" : "change their speed")};
    }
    const NodeId before = phase == 2 ? start : need({Key::Kind::Wear, id, phase - 1.0});
    return chain(id, phases.subspan(static_cast<std::size_t>(phase) - 2, 1), before, speeds.after);
  }
  if (is_simple) return chain(id, phases, start, speeds.after);
  const double fastest = std::max(speeds.before, speeds.after);
  const NodeId life = chain(id, phases, at_start, fastest);
  if (life > at_no_time && nodes[life].kind == Node::Kind::Wait && !nodes[life].has_switch) {
    return nodes.wait(fault.span, nodes[life].recipe, switch_time, speeds);
  }
  return nodes.retime(fault.span, switch_time, life,
                      {speeds.before / fastest, speeds.after / fastest});
}

/// Equal exponential phases in a row are one Erlang law.
NodeId Translation::chain(ir::FaultId id, std::span<const ir::Phase> phases, NodeId start,
                          double speed) {
  for (std::size_t first = 0, end = 1; first < phases.size(); first = end++) {
    Recipe recipe = recipes_.law(phases[first].law);
    if (const auto* stage = phases[first].law.as<ir::Exponential>()) {
      while (end < phases.size() && recipes_.law(phases[end].law) == recipe) ++end;
      if (end > first + 1) recipe.law = {ir::Erlang{static_cast<int>(end - first), stage->rate}};
    }
    start = nodes.wait(model_.faults[id].span, std::move(recipe), start, {0, speed});
  }
  return start;
}

/// The one time at which the fault's clock changes its speed, and the two speeds.
std::pair<NodeId, Speeds> Translation::pace_of(ir::FaultId id) {
  const ir::Fault& fault = model_.faults[id];
  const Survey::Fault& facts = survey_.faults[id];
  NodeId switch_time = any_awake(facts.units);
  Speeds speeds{switch_time == at_start ? 1 : fault.dormancy, 1};
  for (const std::uint32_t index : facts.accelerations) {
    const ir::Acceleration& acceleration = model_.accelerations[index];
    const std::optional<double> factor = model_.exprs.constant_value(acceleration.factor);
    const bool is_always = acceleration.when == ir::always;
    const bool is_second = !is_always && speeds.before != speeds.after && missing_.empty();
    if (!factor || is_second || !survey_.events[ir::index_of(acceleration.when)].has_onset[0]) {
      throw Refused{acceleration.span,
                    fmt::format("the speed of `{}` may change more than once", fault.name)};
    }
    speeds.after *= *factor;
    if (is_always) {
      speeds.before *= *factor;
    } else {
      switch_time = need_onset(acceleration.when);
    }
  }
  return {switch_time, speeds};
}

NodeId Translation::any_awake(const std::vector<std::size_t>& units) {
  std::vector<NodeId> times;
  times.reserve(units.size());
  for (const std::size_t unit : units) times.push_back(need({Key::Kind::Awake, unit}));
  return units.empty() ? at_start : vote(times, 1);
}

/// A unit that has failed by then is never woken, but that changes no time at which a gate fails.
NodeId Translation::make_awake(std::size_t unit) {
  std::vector<NodeId> claims;
  const std::vector<ir::ExprId>& claimants = survey_.standby.units[unit].claimants;
  for (const ir::ExprId gate : claimants) {
    const std::vector<std::size_t>& units = survey_.standby.units_of.at(gate);
    const auto position = static_cast<double>(std::ranges::find(units, unit) - units.begin());
    NodeId claim = need({Key::Kind::Request, ir::index_of(gate), position});
    if (const auto around = survey_.units_around.find(gate); around != survey_.units_around.end()) {
      claim = nodes.later(claim, any_awake(around->second));
    }
    claims.push_back(claim);
  }
  return vote(claims, 1);
}

/// The time at which the gate is done with the units before this position.
NodeId Translation::make_request(ir::ExprId gate, std::size_t position) {
  if (position == 0) return at_start;
  const ir::Span span = span_of(gate);
  const auto request_for = [&](ir::ExprId claimant, std::size_t unit) {
    const std::vector<std::size_t>& units = survey_.standby.units_of.at(claimant);
    const auto place = static_cast<double>(std::ranges::find(units, unit) - units.begin());
    return need({Key::Kind::Request, ir::index_of(claimant), place});
  };
  const std::size_t index = survey_.standby.units_of.at(gate)[position - 1];
  const ir::StandbyUnit& unit = survey_.standby.units[index];
  if (!survey_.events[ir::index_of(unit.failure)].has_onset[0]) {
    throw Refused{span, "a unit of this gate may work again, so it has no one failure time"};
  }
  const NodeId asked = request_for(gate, index);
  NodeId done = nodes.later(asked, need_onset(unit.failure));
  bool rival_is_first = true;
  for (const ir::ExprId rival : unit.claimants) {
    rival_is_first = rival_is_first && rival != gate;
    if (rival == gate) continue;
    if (survey_.units_around.contains(gate) || survey_.units_around.contains(rival)) {
      throw Refused{span, "this gate shares a spare, and one of the gates lies within a spare"};
    }
    // In a tie, the gate that was declared first takes the unit.
    const NodeId other = request_for(rival, index);
    const NodeId order =
        rival_is_first ? nodes.order(span, other, asked) : nodes.order(span, asked, other);
    const NodeId is_lost = nodes.combine(order, order, [&](double in_order, double) {
      return (in_order != 0) == rival_is_first ? 1 : 0;
    });
    done = nodes.earlier(done, nodes.keep(asked, is_lost));
  }
  return done;
}

void Translation::check_exposure(std::span<const ir::ExprId> events) const {
  const std::vector<ir::StandbyUnit>& units = survey_.standby.units;
  std::vector<ir::ExprId> roots(events.begin(), events.end());
  for (const auto& [key, node] : made_) {
    if (key.kind == Key::Kind::Trigger) roots.push_back(model_.triggers[key.index].when);
    if (key.kind != Key::Kind::Wear) continue;
    for (const std::uint32_t index : survey_.faults[key.index].accelerations) {
      roots.push_back(model_.accelerations[index].when);
    }
  }
  for (const auto& [key, node] : made_) {
    if (key.kind != Key::Kind::Awake) continue;
    const ir::StandbyUnit& unit = units[key.index];
    const ir::Node& failure = model_.exprs[unit.failure];
    const ir::Node& inner =
        failure.op == ir::Op::PartFailure ? model_.exprs[failure.operands[0]] : failure;
    const bool is_one_fault = inner.op == ir::Op::Failed && unit.faults.size() == 1;
    if (is_one_fault || !may_fail_asleep(model_, survey_, key.index)) continue;
    const auto is_unit = [&](const ir::Node& read) { return &read == &failure; };
    for (const ir::ExprId id : model_.exprs.cone(roots, is_unit)) {
      const ir::Node& read = model_.exprs[id];
      const bool is_inside =
          ir::reads_fault(read.op)
              ? std::ranges::count(survey_.faults[read.index].units, key.index) > 0
              : std::ranges::count(unit.inner_spares, id) > 0;
      if (!is_inside || id == unit.failure) continue;
      throw Refused{
          span_of(key),
          "a unit of this gate may fail while it waits, and what is inside it is read too"};
    }
  }
}

}  // namespace ftm::bayes
