#include "ir/accounts.h"

#include <optional>

#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::ir {
namespace {

/// Why work is done: a set of these.
enum Reason : unsigned { Planned = 1, Unplanned = 2 };

/// Tells planned work, which the calendar or an age calls for, from work that a failure, a finding
/// or an alarm calls for.
class Reasons {
 public:
  explicit Reasons(const Model& model) : model_(model), of_tasks_(model.tasks.size()) {
    for (std::size_t i = 0; i < model.exprs.size(); ++i) {
      of_events_.push_back(of_event(model.exprs[expr_id(i)]));
    }
    for (TaskId id = 0; id < model.tasks.size(); ++id) {
      add(id, match(
                  model.tasks[id].schedule, [](const OnRequest&) { return 0U; },
                  [&](const OnOnset& onset) { return of_events_[index_of(onset.event)]; },
                  [](const auto&) -> unsigned { return Planned; }));
    }
    while (!changed_.empty()) {
      const TaskId id = changed_.back();
      changed_.pop_back();
      pass_on(model.tasks[id].actions, of_tasks_[id]);
    }
  }

  /// 0 if it is never done.
  unsigned of(const Pay& pay) const {
    const auto found = of_payments_.find(&pay);
    return found == of_payments_.end() ? 0 : found->second;
  }

 private:
  unsigned of_event(const Node& node) const {
    if (node.op == Op::AgeAtLeast || node.op == Op::AgeAbove) return Planned;
    if (node.op != Op::And && node.op != Op::Or) return Unplanned;
    unsigned reasons = 0;
    for (const ExprId operand : node.operands) {
      const unsigned one = of_events_[index_of(operand)];
      if (node.op == Op::And && model_.exprs[operand].op == Op::Not) continue;
      if (node.op == Op::And && one == Unplanned) return Unplanned;
      reasons |= one;
    }
    return reasons == 0 ? Unplanned : reasons;
  }

  void add(TaskId task, unsigned reasons) {
    if ((of_tasks_[task] | reasons) != of_tasks_[task]) changed_.push_back(task);
    of_tasks_[task] |= reasons;
  }

  void pass_on(const std::vector<Action>& actions, unsigned reasons) {
    for (const Action& action : actions) {
      if (const auto* pay = std::get_if<Pay>(&action.form)) of_payments_[pay] |= reasons;
      if (const auto* request = std::get_if<Request>(&action.form)) add(request->task, reasons);
      const auto* decide = std::get_if<Decide>(&action.form);
      if (decide == nullptr) continue;
      const Node& node = model_.exprs[decide->condition];
      const bool is_negated = node.op == Op::Not;
      const unsigned test = of_events_[index_of(is_negated ? node.operands[0] : decide->condition)];
      // The branch in which something has been found, and the one in which it has not.
      const unsigned found = test == Unplanned ? test : reasons | (test & Unplanned);
      const bool rests_on_state = node.op != Op::Constant;
      pass_on(is_negated ? decide->otherwise : decide->then, rests_on_state ? found : reasons);
      pass_on(is_negated ? decide->then : decide->otherwise, reasons);
    }
  }

  const Model& model_;
  std::vector<unsigned> of_events_;
  std::vector<unsigned> of_tasks_;
  std::vector<TaskId> changed_;
  std::map<const Pay*, unsigned> of_payments_;
};

/// `coach[2].door[1]` becomes `coach[*].door[*]`.
std::string without_indexes(std::string name) {
  for (std::size_t open = name.find('['); open != std::string::npos;
       open = name.find('[', open + 1)) {
    const std::size_t close = name.find_first_not_of("0123456789", open + 1);
    if (close != std::string::npos && name[close] == ']' && close > open + 1) {
      name.replace(open + 1, close - open - 1, "*");
    }
  }
  return name;
}

std::string row_of_part(const Model& model, PartId part, Question::Split split) {
  if (part == 0) return model.name;
  const std::string& name = model.parts[part].name;
  return split == Question::Split::Group ? without_indexes(name) : name;
}

std::string own_name(const Model& model, const Task& task) {
  const std::string prefix = task.part == 0 ? "" : model.parts[task.part].name + ".";
  return task.name.starts_with(prefix) ? task.name.substr(prefix.size()) : task.name;
}

}  // namespace

CostRows cost_rows(const Model& model, Question::Split split) {
  using enum Question::Split;
  const std::optional<Reasons> reasons =
      split == Planning ? std::optional(Reasons(model)) : std::nullopt;
  const auto row_of = [&](const ir::Task& task, const Pay& pay) -> std::string {
    if (split == None) return "cost";
    if (split == Task) return own_name(model, task);
    if (split != Planning) return row_of_part(model, task.part, split);
    if (reasons->of(pay) == (Planned | Unplanned)) return "either: " + own_name(model, task);
    return reasons->of(pay) == Planned ? "planned" : "unplanned";
  };
  CostRows rows;
  for (const ir::Task& task : model.tasks) {
    for_each_action(task.actions, [&](const Action& action) {
      if (const auto* pay = std::get_if<Pay>(&action.form)) rows.payments[pay] = row_of(task, *pay);
    });
  }
  for (const RunningCost& cost : model.running_costs) {
    const bool by_part = split == Part || split == Group;
    rows.running.push_back(by_part         ? row_of_part(model, cost.part, split)
                           : split == None ? "cost"
                                           : "running costs");
  }
  return rows;
}

}  // namespace ftm::ir
