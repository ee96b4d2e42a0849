#include "backends/evidence/witness.h"

#include <fmt/core.h>

namespace ftm::evidence {
namespace {

ir::ExprId add_witness(ir::Model& model, decltype(ir::Task::schedule) schedule,
                       ir::ExprId condition, ir::Span span) {
  const auto fault = static_cast<ir::FaultId>(model.faults.size());
  const std::string name = fmt::format("(witness {})", fault);
  model.faults.push_back({.name = name, .span = span, .phases = {{"", {ir::Probability{1}}}}});
  const ir::Action confirm{ir::Decide{condition, {{ir::Restore{fault}}}}};
  model.tasks.push_back({.name = name + ".look",
                         .span = span,
                         .schedule = std::move(schedule),
                         .actions = {confirm}});
  return model.exprs.negation(model.exprs.leaf(ir::Op::Failed, fault));
}

}  // namespace

ir::ExprId witness_at(ir::Model& model, const ir::Observation& seen) {
  const ir::Renewal just_once{{ir::Exponential{0}}, seen.time};
  return add_witness(model, just_once, seen.event, seen.span);
}

ir::ExprId witness_ever(ir::Model& model, ir::ExprId event, ir::Span span) {
  return add_witness(model, ir::OnOnset{event}, ir::always, span);
}

}  // namespace ftm::evidence
