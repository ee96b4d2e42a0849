#include <map>
#include <tuple>

#include <fmt/core.h>

#include "frontend/soundness/soundness.h"
#include "frontend/source/codes/model.h"
#include "ir/standby.h"

namespace ftm::frontend {
namespace {

const ir::Spare& spare_at(const ir::Model& model, ir::ExprId gate) {
  return model.spares[model.exprs[gate].index];
}

void check_primary(const ir::Model& model, const ir::StandbyUnit& unit, Reporter& reporter) {
  if (unit.claimants.size() < 2 || model.exprs.constant_value(unit.failure)) return;
  for (const ir::ExprId gate : unit.claimants) {
    if (model.exprs[gate].operands.front() != unit.failure) continue;
    const ir::Spare& own = spare_at(model, gate);
    const ir::Spare& other = spare_at(model, unit.claimants[gate == unit.claimants[0] ? 1 : 0]);
    reporter.add(
        Diagnostic(codes::shared_primary, own.span,
                   fmt::format("the primary of `{}` is also a unit of `{}`", own.name, other.name))
            .also(other.span == own.span ? ir::Span{} : other.span, "the other gate")
            .cured("share only spares; to use one spare gate twice, name it with `gate`"));
    return;
  }
}

}  // namespace

void check_spares(const ir::Model& model, Reporter& reporter) {
  if (model.spares.empty()) return;
  const ir::Standby standby = ir::analyse_standby(model);
  // By whether it is a spare gate, its index, and the gate whose units it is counted among, if any.
  std::map<std::tuple<bool, std::size_t, ir::ExprId>, const ir::StandbyUnit*> owners;
  for (const ir::StandbyUnit& unit : standby.units) {
    check_primary(model, unit, reporter);
    const auto own = [&](bool is_gate, std::size_t index, const std::string& name,
                         ir::ExprId among = ir::never) {
      const auto [owner, is_new] = owners.try_emplace({is_gate, index, among}, &unit);
      if (is_new || owner->second == &unit) return;
      const ir::Span span = spare_at(model, unit.claimants.front()).span;
      const ir::Span other = spare_at(model, owner->second->claimants.front()).span;
      reporter.add(Diagnostic(codes::overlapping_spares, span,
                              fmt::format("`{}` is in two units of spare gates", name))
                       .also(other == span ? ir::Span{} : other, "the other unit is here")
                       .noted("a unit sleeps and wakes as a whole, so units must not overlap")
                       .cured("take it out of the units, and let it `trigger` a fault in each"));
    };
    for (const ir::FaultId id : unit.faults) {
      const ir::Fault& fault = model.faults[id];
      if (fault.dormancy != 1) {
        own(false, id, fault.name);
        continue;
      }
      // One that never sleeps may serve the units of different gates.
      for (const ir::ExprId gate : unit.claimants) own(false, id, fault.name, gate);
    }
    for (const ir::ExprId gate : unit.inner_spares) {
      own(true, ir::index_of(gate), spare_at(model, gate).name);
    }
  }
}

void warn_of_lost_dormancy(const ir::Model& model, Reporter& reporter) {
  if (model.spares.empty()) return;
  const ir::Standby standby = ir::analyse_standby(model);
  const auto warn = [&](ir::FaultId id, const std::string& read) {
    const ir::Fault& fault = model.faults[id];
    if (fault.dormancy == 1) return;
    reporter.add(
        Diagnostic(
            codes::never_dormant, fault.span,
            fmt::format("`{}` is in service from the start, in spite of `dormant`", fault.name))
            .noted(fmt::format("`fails when` also reads `{}` outside the spare gate that it serves",
                               read))
            .cured("read it only through the spare gate, or remove `dormant`"));
  };
  for (const ir::FaultId id : standby.faults_in_service) warn(id, model.faults[id].name);
  for (const ir::ExprId gate : standby.spares_in_service) {
    const ir::StandbyUnit& primary = standby.units[standby.units_of.at(gate).front()];
    for (const ir::FaultId id : primary.faults) warn(id, spare_at(model, gate).name);
  }
}

void check_restrictions(const ir::Model& model, Reporter& reporter) {
  if (model.restrictions.empty()) return;
  // For each node, a signal, age or place that it reads, or else `never`.
  std::vector<ir::ExprId> timed(model.exprs.size(), ir::never);
  for (std::size_t i = 0; i < timed.size(); ++i) {
    const ir::Node& node = model.exprs[ir::expr_id(i)];
    for (const ir::ExprId operand : node.operands) {
      timed[i] = std::max(timed[i], timed[ir::index_of(operand)]);
    }
    if (node.op == ir::Op::Signal || node.op == ir::Op::AgeAtLeast || node.op == ir::Op::AgeAbove ||
        node.op == ir::Op::Tokens) {
      timed[i] = ir::expr_id(i);
    }
  }
  for (const ir::Restriction& restriction : model.restrictions) {
    for (const ir::ExprId event : restriction.events) {
      if (timed[ir::index_of(event)] == ir::never) continue;
      const ir::Node& node = model.exprs[timed[ir::index_of(event)]];
      const std::string what = node.op == ir::Op::Signal
                                   ? fmt::format("`{}`", model.signals[node.index].name)
                               : node.op == ir::Op::Tokens
                                   ? fmt::format("the place `{}`", model.places[node.index].name)
                                   : fmt::format("the age of `{}`", model.faults[node.index].name);
      reporter.add(
          Diagnostic(codes::bad_restriction, restriction.span, what + " cannot be held back")
              .noted(node.op == ir::Op::Tokens
                         ? "a restriction pauses faults, but not transitions"
                         : "a restriction pauses faults, but not alarms, delays, `lead_to` or ages")
              .cured("restrict the faults behind it; to test an order, use `pand`"));
    }
  }
}

}  // namespace ftm::frontend
