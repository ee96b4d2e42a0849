#include "backends/export/inspections.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/core.h>

#include "backends/export/inexpressible.h"

namespace ftm::exports {
namespace {

using ir::Op;

std::optional<std::string> inspection_kind(const ir::Task& task) {
  if (const auto* times = std::get_if<ir::Periodic>(&task.schedule)) {
    if (times->first == times->period) return fmt::format("insp{}", times->period);
  }
  const auto* renewal = std::get_if<ir::Renewal>(&task.schedule);
  if (renewal == nullptr || renewal->first) return std::nullopt;
  if (const auto* law = renewal->law.as<ir::Fixed>()) return fmt::format("insp{}", law->time);
  if (const auto* law = renewal->law.as<ir::Exponential>())
    return fmt::format("1insp{}", law->rate);
  if (const auto* law = renewal->law.as<ir::Erlang>())
    return fmt::format("{}insp{}", law->stages, law->rate);
  return std::nullopt;
}

/// The fault and its threshold, if the event is that a fault has failed or passed some phase.
std::optional<std::pair<ir::FaultId, int>> as_finding(const ir::Model& model, ir::ExprId event) {
  const ir::Node& node = model.exprs[event];
  if (node.op == Op::Failed)
    return std::pair(node.index, model.faults[node.index].failed_phase() - 1);
  if (node.op != Op::Less && node.op != Op::LessEqual) return std::nullopt;
  const std::optional<double> bound = model.exprs.constant_value(node.operands[0]);
  const ir::Node& phase = model.exprs[node.operands[1]];
  if (!bound || phase.op != Op::Phase) return std::nullopt;
  const double passed = node.op == Op::Less ? std::floor(*bound) : std::ceil(*bound) - 1;
  if (passed < 1 || passed >= model.faults[phase.index].failed_phase()) return std::nullopt;
  return std::pair(phase.index, static_cast<int>(passed));
}

std::optional<std::map<ir::FaultId, int>> thresholds_of(const ir::Model& model,
                                                        const std::vector<ir::Action>& actions) {
  const auto* test = actions.size() == 1 ? std::get_if<ir::Decide>(&actions[0].form) : nullptr;
  // Restoring a first stage changes nothing, so a task without a test finds any wear.
  std::map<ir::FaultId, int> restored;
  for (const ir::Action& action : test != nullptr ? test->then : actions) {
    const auto* restore = std::get_if<ir::Restore>(&action.form);
    if (restore == nullptr || restore->phase != 1) return std::nullopt;
    restored[restore->fault] = 1;
  }
  if (test == nullptr) return restored;
  const ir::Node& condition = model.exprs[test->condition];
  std::map<ir::FaultId, int> found;
  for (const ir::ExprId event :
       condition.op == Op::Or ? condition.operands : std::vector{test->condition}) {
    const auto finding = as_finding(model, event);
    if (!finding || !restored.contains(finding->first) || !found.insert(*finding).second)
      return std::nullopt;
  }
  if (found.size() != restored.size() || !test->otherwise.empty()) return std::nullopt;
  return found;
}

}  // namespace

Inspection as_inspection(const ir::Model& model, const ir::Task& task) {
  const std::optional<std::string> kind = inspection_kind(task);
  const auto thresholds = thresholds_of(model, task.actions);
  if (!kind || !thresholds || thresholds->empty() || task.duration || task.crew ||
      !task.replaces.empty()) {
    throw Inexpressible(task.span,
                        "has only one kind of task: an inspection at a fixed or Erlang interval "
                        "that takes no time, and restores all its faults if any of them is worn");
  }
  return {*kind, *thresholds};
}

}  // namespace ftm::exports
