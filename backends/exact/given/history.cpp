#include "backends/exact/given/history.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/exact/refused.h"
#include "ir/influence.h"

namespace ftm::exact {
namespace {

/// For each node, whether one of the roots reads it.
std::vector<bool> nodes_below(const Logic& logic, std::span<const Edge> roots) {
  std::vector<bool> is_read(logic.size());
  for (const Edge root : roots) is_read[node_of(root)] = true;
  for (std::size_t node = logic.size(); node-- > 1;) {
    if (!is_read[node]) continue;
    for (const Edge operand : logic[node].operands) is_read[node_of(operand)] = true;
  }
  return is_read;
}

/// That a lasting event has come by the later time, given that it had not by the earlier.
Chance step_between(const Chance& before, const Chance& after) {
  if (before.clear <= 0) return Chance::of(1);
  const double error = std::min(1.0, 2 * (before.error + after.error) / before.clear);
  const double clear = std::min(after.clear / before.clear, 1.0);
  if (clear < 0.5) return {1 - clear, clear, error};
  const double gained = std::max(difference(after, before), 0.0);
  const double cancelled = gained == 0 ? 0 : 8 * epsilon * std::min(before.holds, before.clear);
  return {gained / before.clear, clear, error + cancelled / before.clear};
}

Bounded chance_in(const Diagram& diagram, std::span<const Chance> steps) {
  std::vector<Chance> events(diagram.events());
  std::ranges::transform(diagram.variables, events.begin() + 1,
                         [&](std::uint32_t step) { return steps[step]; });
  std::vector<Chance> nodes;
  evaluate_modules(diagram, events, nodes);
  const Chance chance = chance_of(diagram.root, events);
  return {chance.holds, chance.error + rounding_of(chance.holds, diagram.events())};
}

/// The evidence under each value of one step, which spares a diagram for each fault asked about.
Joint joint_by_cases(const Diagram& evidence, std::vector<Chance> steps, std::uint32_t step,
                     bool is_negated) {
  const Chance own = steps[step];
  const auto branch = [&](bool holds) {
    steps[step] = Chance::of(holds ? 1 : 0);
    const Bounded rest = chance_in(evidence, steps);
    const double value = own.side(!holds) * rest.value;
    return Bounded{value, own.side(!holds) * rest.error + own.error * (rest.value + rest.error) +
                              rounding_of(value, 1)};
  };
  return {branch(!is_negated), branch(is_negated)};
}

}  // namespace

History::History(Trees& trees, const ir::Model& model, ir::ExprId event, ir::Offline offline,
                 backends::Evidence evidence)
    : trees_(trees), model_(model), offline_(offline), evidence_(evidence.begin(), evidence.end()) {
  for (const ir::Observation& seen : evidence) events_.push_back(seen.event);
  events_.push_back(event);
  translation_ = trees.together(events_, offline);
}

std::vector<CurvePtr> History::curves() const {
  std::vector<CurvePtr> curves;
  for (const Variable& variable : translation_.variables) {
    if (variable.curve) curves.push_back(variable.curve);
  }
  return curves;
}

/// Refuses if what is read at two times can go back in between, or is more than one variable.
void History::check_rereading(std::span<const double> times, std::size_t now) const {
  using Kind = ir::Influence::Kind;
  const ir::Influence influence(model_, offline_);
  std::vector<int> readings(influence.size());
  for (const double time : times) {
    std::vector<ir::Influence::Vertex> roots;
    for (std::size_t i = 0; i < events_.size(); ++i) {
      if ((i < evidence_.size() ? evidence_[i].time : times[now]) != time) continue;
      roots.push_back(influence.vertex(Kind::Node, ir::index_of(events_[i])));
    }
    for (const auto vertex : influence.closure(roots)) ++readings[vertex];
  }
  const auto is_reread = [&](Kind kind, std::size_t index) {
    return readings[influence.vertex(kind, index)] > 1;
  };
  const auto refuse = [](ir::Span span, const std::string& name, const char* trait) {
    throw Refused(span, fmt::format("`{}` {}, and is read at more than one time", name, trait));
  };
  const std::vector<Upkeep> upkeep = upkeep_of(model_);
  for (const auto& [id, phases] : translation_.thresholds) {
    if (!is_reread(Kind::Fault, id)) continue;
    const ir::Fault& fault = model_.faults[id];
    if (upkeep[id].is_restored()) refuse(upkeep[id].span, fault.name, "can be restored");
    if (phases.size() > 1) refuse(fault.span, fault.name, "is read in several phases");
  }
  for (std::size_t i = 0; i < model_.shocks.size(); ++i) {
    const ir::Shock& shock = model_.shocks[i];
    const auto is_restored = [&](ir::FaultId id) { return upkeep[id].is_restored(); };
    if (is_reread(Kind::Shock, i) && std::ranges::any_of(shock.members, is_restored)) {
      refuse(shock.span, shock.name, "can strike again");
    }
  }
  const std::vector<ir::Trend> trends = ir::trends_of(model_, offline_);
  for (std::size_t i = 0; i < model_.exprs.size(); ++i) {
    const ir::Node& node = model_.exprs[ir::expr_id(i)];
    if (node.op != ir::Op::Signal || !is_reread(Kind::Node, i) || !trends[i].falls) continue;
    throw Refused(model_.signals[node.index].span,
                  "this can be raised more than once, and is read at more than one time");
  }
}

History::Unrolling History::unroll(std::span<const double> times, std::size_t now) {
  if (times.size() > 1) check_rereading(times, now);
  const Logic& timeless = translation_.logic;
  Unrolling unrolling;
  Logic logic;
  // For each variable, the latest time at which it was read, and its edge then.
  std::vector<std::pair<std::optional<std::size_t>, Edge>> chains(translation_.variables.size());
  std::vector<Edge> observed;
  Edge asked = no;
  for (std::size_t place = 0; place < times.size(); ++place) {
    std::vector<Edge> roots;
    for (std::size_t i = 0; i < evidence_.size(); ++i) {
      if (evidence_[i].time == times[place]) roots.push_back(translation_.roots[i]);
    }
    if (place == now) roots.push_back(translation_.roots.back());
    const std::vector<bool> is_read = nodes_below(timeless, roots);
    std::vector<Edge> copies(timeless.size());
    const auto copy = [&](Edge edge) { return copies[node_of(edge)] ^ sign_of(edge); };
    for (std::size_t node = 1; node < timeless.size(); ++node) {
      if (!is_read[node]) continue;
      Gate gate = timeless[node];
      if (gate.kind != Gate::Kind::Variable) {
        std::ranges::transform(gate.operands, gate.operands.begin(), copy);
        copies[node] = logic.add(std::move(gate));
        continue;
      }
      auto& [latest, so_far] = chains[gate.index];
      const Edge step = logic.variable(static_cast<std::uint32_t>(unrolling.steps.size()));
      unrolling.steps.push_back({gate.index, latest, place});
      latest = place;
      copies[node] = so_far = logic.any({so_far, step});
    }
    std::ranges::transform(roots, std::back_inserter(observed), copy);
    if (place != now) continue;
    asked = observed.back();
    observed.pop_back();
  }
  const Edge evidence = logic.all(std::move(observed));
  std::vector<Edge> wanted{evidence};
  if (const Gate gate = logic[node_of(asked)]; gate.kind == Gate::Kind::Variable) {
    unrolling.single.emplace(gate.index, sign_of(asked) != 0);
  } else {
    wanted = {logic.all({evidence, asked}), logic.all({evidence, negated(asked)})};
  }
  for (const Edge root : wanted) unrolling.diagrams.push_back(trees_.diagram_of(logic, root));
  return unrolling;
}

Joint History::at(double time) {
  std::vector<double> times = backends::times_of(evidence_);
  const auto is_now = [time](double seen) {
    return std::abs(seen - time) <= coincidence * std::min(seen, time);
  };
  auto place = std::ranges::find_if(times, is_now);
  if (place == times.end()) place = times.insert(std::ranges::lower_bound(times, time), time);
  const auto now = static_cast<std::size_t>(place - times.begin());
  auto known = unrollings_.find({now, times.size()});
  if (known == unrollings_.end()) {
    known = unrollings_.emplace(std::pair(now, times.size()), unroll(times, now)).first;
  }
  const Unrolling& unrolling = known->second;

  std::map<std::pair<const Curve*, std::size_t>, Chance> chances;
  const auto chance_at = [&](const Step& step, std::size_t when) {
    const Curve& curve = *translation_.variables[step.variable].curve;
    const auto [entry, is_new] = chances.try_emplace({&curve, when});
    if (is_new) entry->second = curve.at(times[when]);
    return entry->second;
  };
  std::vector<Chance> steps;
  steps.reserve(unrolling.steps.size());
  for (const Step& step : unrolling.steps) {
    const Chance reached = chance_at(step, step.until);
    steps.push_back(step.after ? step_between(chance_at(step, *step.after), reached) : reached);
  }
  trees_.limits().check_interrupt();
  if (!unrolling.single) {
    return {chance_in(unrolling.diagrams[0], steps), chance_in(unrolling.diagrams[1], steps)};
  }
  const auto [step, is_negated] = *unrolling.single;
  return joint_by_cases(unrolling.diagrams[0], std::move(steps), step, is_negated);
}

}  // namespace ftm::exact
