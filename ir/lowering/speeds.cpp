#include "ir/lowering/speeds.h"

#include <algorithm>
#include <set>

namespace ftm::ir::lowering {
namespace {

/// Works out when each standby unit is awake: while a spare gate that is itself awake has claimed
/// it, and after that for as long as it has failed.
class Activation {
 public:
  Activation(const Model& model, const Standby& standby, Events& events, Builder& builder)
      : model_(model),
        standby_(standby),
        events_(events),
        builder_(builder),
        claims_(standby.units.size()),
        has_sleeper_(standby.units.size()) {
    std::map<ExprId, std::vector<std::size_t>> units_around;
    for (std::size_t unit = 0; unit < standby.units.size(); ++unit) {
      for (const ExprId gate : standby.units[unit].inner_spares) units_around[gate].push_back(unit);
    }
    for (const ExprId gate : standby.spares_in_service) units_around.erase(gate);

    // A gate has a higher id than the gates within its units.
    for (const auto& [gate, units] : standby.units_of) {
      for (const std::size_t unit : units) has_sleeper_[unit] = holds_sleeper(standby.units[unit]);
    }
    for (const auto& [gate, units] :
         std::vector(standby.units_of.rbegin(), standby.units_of.rend())) {
      const ExprId is_awake = any_awake(units_around[gate]);
      for (std::size_t i = 0; i < units.size(); ++i) {
        claims_[units[i]].push_back(builder.exprs().all({is_awake, events.claims(gate, i)}));
      }
    }
  }

  /// Always, for what lies in no unit.
  ExprId any_awake(const std::vector<std::size_t>& units) {
    std::vector<ExprId> events;
    events.reserve(units.size());
    for (const std::size_t unit : units) events.push_back(awake(unit));
    return units.empty() ? always : builder_.exprs().any(events);
  }

 private:
  bool holds_sleeper(const StandbyUnit& unit) const {
    const auto sleeps = [this](FaultId fault) { return model_.faults[fault].dormancy != 1; };
    return std::ranges::any_of(unit.faults, sleeps) ||
           std::ranges::any_of(unit.inner_spares, [this](ExprId gate) {
             return std::ranges::any_of(standby_.units_of.at(gate),
                                        [this](std::size_t inner) { return has_sleeper_[inner]; });
           });
  }

  ExprId awake(std::size_t index) {
    const auto [entry, is_new] = awake_.try_emplace(index);
    if (!is_new) return entry->second;
    ExprPool& exprs = builder_.exprs();
    const StandbyUnit& unit = standby_.units[index];
    const ExprId is_claimed = exprs.any(claims_[index]);
    const bool ends_with_its_fault = unit.faults.size() == 1 && unit.inner_spares.empty() &&
                                     events_(unit.failure) == events_.failed(unit.faults[0]);
    if (ends_with_its_fault || !has_sleeper_[index]) return entry->second = is_claimed;

    const Spare& gate = model_.spares[model_.exprs[unit.claimants[0]].index];
    const std::string name = gate.name + ".awake_" + std::to_string(index + 1);
    const VariableId variable = builder_.add_variable({name, gate.span});
    const ExprId is_awake = builder_.read(variable);
    const ExprId wakes = exprs.all({is_claimed, builder_.no(is_awake)});
    const ExprId rests = builder_.no(exprs.any({is_claimed, events_(unit.failure)}));
    builder_.add_rule(Stage::Activation, {name, gate.span, wakes, {builder_.set(variable, 1)}});
    builder_.add_rule(Stage::Activation, {name + ".end", gate.span, exprs.all({is_awake, rests}),
                                          Block{builder_.set(variable, 0)}});
    return entry->second = is_awake;
  }

  const Model& model_;
  const Standby& standby_;
  Events& events_;
  Builder& builder_;
  std::vector<std::vector<ExprId>> claims_;
  std::vector<bool> has_sleeper_;
  std::map<std::size_t, ExprId> awake_;
};

/// For each fault that the events read, their positions.
std::map<FaultId, std::set<std::size_t>> readers_among(const Model& model,
                                                       const std::vector<ExprId>& events) {
  std::map<FaultId, std::set<std::size_t>> readers;
  for (std::size_t i = 0; i < events.size(); ++i) {
    for (const ExprId id : model.exprs.cone(events[i])) {
      const Node& node = model.exprs[id];
      if (node.op == Op::Failed || node.op == Op::Phase) readers[node.index].insert(i);
    }
  }
  return readers;
}

}  // namespace

std::vector<ExprId> lower_speeds(const Model& model, const Standby& standby, Events& events,
                                 Builder& builder) {
  std::vector<std::vector<std::size_t>> units_around(model.faults.size());
  for (std::size_t unit = 0; unit < standby.units.size(); ++unit) {
    for (const FaultId fault : standby.units[unit].faults) units_around[fault].push_back(unit);
  }
  for (const FaultId fault : standby.faults_in_service) units_around[fault].clear();

  ExprPool& exprs = builder.exprs();
  Activation activation(model, standby, events, builder);
  std::vector<ExprId> speeds(model.faults.size(), always);
  for (FaultId fault = 0; fault < model.faults.size(); ++fault) {
    const double dormancy = model.faults[fault].dormancy;
    if (dormancy == 1) continue;
    speeds[fault] =
        builder.choose(activation.any_awake(units_around[fault]), always, exprs.constant(dormancy));
  }
  for (const Acceleration& acceleration : model.accelerations) {
    const ExprId factor =
        builder.choose(events(acceleration.when), events(acceleration.factor), always);
    for (const FaultId fault : acceleration.faults) {
      speeds[fault] = exprs.apply(Op::Multiply, {speeds[fault], factor});
    }
  }
  return speeds;
}

std::vector<ExprId> lower_restrictions(const Model& model, Events& events, Builder& builder) {
  ExprPool& exprs = builder.exprs();
  std::vector<ExprId> blocked(model.faults.size(), never);
  for (const Restriction& restriction : model.restrictions) {
    std::vector<ExprId> now = restriction.events;
    for (ExprId& event : now) event = events(event);
    const ExprId any_now = exprs.any(now);

    for (const auto& [fault, readers] : readers_among(model, restriction.events)) {
      const auto then = [&, fault = fault](std::size_t i) {
        return events.supposing_failed(restriction.events[i], fault);
      };
      for (const std::size_t i : readers) {
        ExprId is_forbidden = any_now;
        if (restriction.kind == Restriction::Kind::Sequence) {
          is_forbidden = i == 0 ? never : builder.no(then(i - 1));
        } else if (readers.size() > 1) {
          std::vector<ExprId> others = now;
          for (const std::size_t other : readers) others[other] = other == i ? never : then(other);
          is_forbidden = exprs.any(others);
        }
        // A fault that is about to fail has not failed yet.
        const ExprId is_new = now[i] == events.failed(fault) ? always : builder.no(now[i]);
        blocked[fault] = exprs.any({blocked[fault], exprs.all({then(i), is_new, is_forbidden})});
      }
    }
  }
  return blocked;
}

}  // namespace ftm::ir::lowering
