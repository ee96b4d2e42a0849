#include "backends/export/upkeep.h"

#include <cmath>

namespace ftm::exports {
namespace {

std::optional<ir::Periodic> test_times(const ir::Task& task) {
  if (task.duration) return std::nullopt;
  if (const auto* times = std::get_if<ir::Periodic>(&task.schedule)) return *times;
  const auto* renewal = std::get_if<ir::Renewal>(&task.schedule);
  const auto* fixed = renewal != nullptr ? renewal->law.as<ir::Fixed>() : nullptr;
  if (fixed == nullptr) return std::nullopt;
  return ir::Periodic{renewal->first.value_or(fixed->time), fixed->time};
}

template <class Form>
const Form* only_action(const std::vector<ir::Action>& actions) {
  return actions.size() == 1 ? std::get_if<Form>(&actions[0].form) : nullptr;
}

bool only_restores(const std::vector<ir::Action>& actions, ir::FaultId fault) {
  const auto* restore = only_action<ir::Restore>(actions);
  return restore != nullptr && restore->fault == fault && restore->phase == 1;
}

class UpkeepReader {
 public:
  explicit UpkeepReader(const Tree& tree)
      : model_(tree.model),
        upkeep_(model_.faults.size()),
        is_shared_(model_.faults.size()),
        is_read_(tree.elements.size()),
        is_explained_(model_.tasks.size()) {
    for (const ir::Shock& shock : model_.shocks) {
      for (const ir::FaultId member : shock.members) is_shared_[member] = true;
    }
    for (const Element& element : tree.elements) {
      for (const std::size_t input : element.inputs) is_read_[input] = true;
    }
  }

  std::vector<Upkeep> read() && {
    for (ir::TaskId id = 0; id < model_.tasks.size(); ++id) {
      const ir::Task& task = model_.tasks[id];
      if (task.crew || !task.replaces.empty()) refuse(task);
      if (std::holds_alternative<ir::OnRequest>(task.schedule)) continue;
      const std::optional<ir::Periodic> times = test_times(task);
      if (!times || times->period <= 0 || !std::isfinite(times->first + times->period))
        refuse(task);
      for (const ir::Action& action : task.actions) {
        if (!add_test(action, *times)) refuse(task);
      }
      is_explained_[id] = true;
    }
    for (ir::TaskId id = 0; id < model_.tasks.size(); ++id) {
      if (!is_explained_[id]) refuse(model_.tasks[id]);
    }
    for (const ir::Trigger& trigger : model_.triggers) {
      if (add_start(trigger)) continue;
      throw Inexpressible(trigger.span,
                          "has `trigger` only to let one fault with `repair` start failed, by a "
                          "`probability` fault that nothing else reads");
    }
    return std::move(upkeep_);
  }

 private:
  [[noreturn]] static void refuse(const ir::Task& task) {
    throw Inexpressible(task.span,
                        "has only one kind of task: a test at a fixed period that takes no time "
                        "and no crew, and restores exponential faults or starts an exponential "
                        "repair of each; they have no other task, `repair` or common cause");
  }

  /// Whether the fault has one phase with this law, and is independent of all others so far.
  template <class Law>
  bool is_plain(ir::FaultId id) const {
    const std::vector<ir::Phase>& phases = model_.faults[id].phases;
    const Upkeep& upkeep = upkeep_[id];
    return phases.size() == 1 && phases[0].law.as<Law>() != nullptr && !is_shared_[id] &&
           !upkeep.tests && !upkeep.start_chance && !upkeep.is_absorbed;
  }

  bool add_tested(ir::FaultId fault, ir::Periodic times, std::optional<double> repair_rate = {}) {
    if (!is_plain<ir::Exponential>(fault) || model_.faults[fault].repair) return false;
    upkeep_[fault] = {.tests = times, .repair_rate = repair_rate};
    return true;
  }

  bool add_test(const ir::Action& action, ir::Periodic times) {
    if (const auto* restore = std::get_if<ir::Restore>(&action.form))
      return restore->phase == 1 && add_tested(restore->fault, times);
    const auto* test = std::get_if<ir::Decide>(&action.form);
    if (test == nullptr || !test->otherwise.empty()) return false;
    const ir::Node& found = model_.exprs[test->condition];
    if (found.op != ir::Op::Failed) return false;
    if (only_restores(test->then, found.index)) return add_tested(found.index, times);

    const auto* request = only_action<ir::Request>(test->then);
    if (request == nullptr) return false;
    const ir::Task& repair = model_.tasks[request->task];
    const auto* law = repair.duration ? repair.duration->as<ir::Exponential>() : nullptr;
    if (law == nullptr || repair.offline || !only_restores(repair.actions, found.index))
      return false;
    is_explained_[request->task] = true;
    return add_tested(found.index, times, law->rate);
  }

  bool add_start(const ir::Trigger& trigger) {
    const ir::Node& when = model_.exprs[trigger.when];
    if (when.op != ir::Op::Failed || trigger.faults.size() != 1) return false;
    const ir::Fault& cause = model_.faults[when.index];
    const ir::FaultId target = trigger.faults[0];
    if (!is_plain<ir::Probability>(when.index) || cause.repair || is_read_[when.index] ||
        !is_plain<ir::Exponential>(target) || !model_.faults[target].repair) {
      return false;
    }
    upkeep_[target].start_chance =
        cause.phases[0].law.as<ir::Probability>()->chance * trigger.chance;
    upkeep_[when.index].is_absorbed = true;
    return true;
  }

  const ir::Model& model_;
  std::vector<Upkeep> upkeep_;
  /// For each fault, whether it has a common cause.
  std::vector<bool> is_shared_;
  /// For each element, whether it is the input of a gate.
  std::vector<bool> is_read_;
  /// For each task, whether it is a test or the repair after one.
  std::vector<bool> is_explained_;
};

}  // namespace

std::vector<Upkeep> upkeep_of(const Tree& tree) { return UpkeepReader(tree).read(); }

}  // namespace ftm::exports
