#include "backends/exact/reading/upkeep.h"

#include <algorithm>

#include <fmt/core.h>

namespace ftm::exact {
namespace {

/// An action of a task, and what it waits for.
struct Deed {
  ir::TaskId task = 0;
  /// The one condition around it, `always` for none, or nothing if there is more to it.
  std::optional<ir::ExprId> condition = ir::always;
  int phase = 1;
};

class UpkeepAnalysis {
 public:
  explicit UpkeepAnalysis(const ir::Model& model)
      : model_(model),
        restorations_(model.faults.size()),
        requests_(model.tasks.size()),
        is_replaced_(model.tasks.size()) {
    for (ir::TaskId id = 0; id < model.tasks.size(); ++id) {
      collect(model.tasks[id].actions, {id});
      for (const ir::TaskId other : model.tasks[id].replaces) is_replaced_[other] = true;
    }
  }

  Upkeep of(ir::FaultId id) const {
    const ir::Fault& fault = model_.faults[id];
    Upkeep upkeep{.repair = fault.repair, .span = fault.span};
    std::size_t repairs = fault.repair ? 1 : 0;
    std::size_t tests = 0;
    for (const Deed& deed : restorations_[id]) {
      const ir::Task& task = model_.tasks[deed.task];
      const bool is_plain = deed.phase == 1 && !task.crew && !is_replaced_[deed.task] &&
                            (deed.condition == ir::always || is_failure(deed.condition, id));
      const bool is_repair = begins_at_failure(deed.task, id);
      const std::optional<ir::Periodic> found_by = test_before(deed.task, id);
      const std::optional<ir::Periodic> own_ticks = ticks_of(deed.task);
      if (is_plain && (is_repair || found_by)) {
        upkeep.repair = task.duration.value_or(ir::Law{ir::Fixed{0}});
        if (found_by) upkeep.ticks.push_back(*found_by);
        ++repairs;
      } else if (is_plain && own_ticks) {
        if (std::ranges::count(upkeep.ticks, *own_ticks) == 0) upkeep.ticks.push_back(*own_ticks);
        tests += deed.condition == ir::always ? 0 : 1;
      } else if (!upkeep.obstacle) {
        upkeep.obstacle = {task.span,
                           fmt::format("task `{}` restores `{}`, and is neither a repair "
                                       "of that fault alone nor a plain periodic test",
                                       task.name, fault.name)};
      }
      if (!is_repair && !found_by && !is_failure(deed.condition, id)) upkeep.only_if_failed = false;
      if (!fault.repair) upkeep.span = task.span;
    }
    const std::size_t ways = restorations_[id].size() + (fault.repair ? 1 : 0);
    if (ways > 1 && (repairs > 0 || (tests > 0 && !is_memoryless(fault))) && !upkeep.obstacle) {
      upkeep.obstacle = {model_.tasks[restorations_[id].back().task].span,
                         fmt::format("`{}` is restored in more than one way", fault.name)};
    }
    return upkeep;
  }

 private:
  void collect(const std::vector<ir::Action>& actions, const Deed& around) {
    for (const ir::Action& action : actions) {
      if (const auto* restore = std::get_if<ir::Restore>(&action.form)) {
        restorations_[restore->fault].push_back({around.task, around.condition, restore->phase});
      } else if (const auto* request = std::get_if<ir::Request>(&action.form)) {
        requests_[request->task].push_back(around);
      } else if (const auto* decide = std::get_if<ir::Decide>(&action.form)) {
        const bool is_outermost = around.condition == ir::always;
        collect(decide->then,
                {around.task, is_outermost ? std::optional(decide->condition) : std::nullopt});
        collect(decide->otherwise, {around.task, std::nullopt});
      }
    }
  }

  bool is_failure(std::optional<ir::ExprId> event, ir::FaultId fault) const {
    if (!event) return false;
    const ir::Node* node = &model_.exprs[*event];
    while (node->op == ir::Op::PartFailure) node = &model_.exprs[node->operands[0]];
    return node->op == ir::Op::Failed && node->index == fault;
  }

  bool begins_at_failure(ir::TaskId task, ir::FaultId fault) const {
    const auto* onset = std::get_if<ir::OnOnset>(&model_.tasks[task].schedule);
    return onset != nullptr && is_failure(onset->event, fault) && requests_[task].empty();
  }

  /// The times at which a task ends, if nothing else has a say in them.
  std::optional<ir::Periodic> ticks_of(ir::TaskId id) const {
    const ir::Task& task = model_.tasks[id];
    const auto* ticks = std::get_if<ir::Periodic>(&task.schedule);
    if (ticks == nullptr || task.crew || is_replaced_[id] || !requests_[id].empty()) return {};
    if (!task.duration) return *ticks;
    const auto* fixed = task.duration->as<ir::Fixed>();
    if (fixed == nullptr || fixed->time >= ticks->period * (1 - 1e-9)) return std::nullopt;
    return ir::Periodic{ticks->first + fixed->time, ticks->period};
  }

  /// The ticks of the one test that calls for this task when it finds the fault failed.
  std::optional<ir::Periodic> test_before(ir::TaskId task, ir::FaultId fault) const {
    const bool only_on_request = std::holds_alternative<ir::OnRequest>(model_.tasks[task].schedule);
    if (!only_on_request || requests_[task].size() != 1) return std::nullopt;
    const Deed& request = requests_[task][0];
    return is_failure(request.condition, fault) ? ticks_of(request.task) : std::nullopt;
  }

  const ir::Model& model_;
  std::vector<std::vector<Deed>> restorations_;
  std::vector<std::vector<Deed>> requests_;
  std::vector<bool> is_replaced_;
};

}  // namespace

std::vector<Upkeep> upkeep_of(const ir::Model& model) {
  const UpkeepAnalysis analysis(model);
  std::vector<Upkeep> upkeep;
  upkeep.reserve(model.faults.size());
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) upkeep.push_back(analysis.of(id));
  return upkeep;
}

bool is_memoryless(const ir::Fault& fault) {
  return fault.phases.size() == 1 && fault.phases[0].law.as<ir::Exponential>() != nullptr;
}

}  // namespace ftm::exact
