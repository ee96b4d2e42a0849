#include "ir/lowering/tasks.h"

#include <algorithm>

#include "ir/overloaded.h"
#include "ir/walk.h"

namespace ftm::ir::lowering {
namespace {

enum Progress { Idle, Ending, Running, Waiting };

bool takes_time(const Task& task) { return task.duration && !is_instant(*task.duration); }

bool is_due_at_start(const Task& task) {
  return match(
      task.schedule, [](const Periodic& periodic) { return periodic.first == 0; },
      [](const Renewal& renewal) { return renewal.first == 0.0; },
      [](const auto&) { return false; });
}

/// For each task, whether a tick at time 0 can make it act at once, directly or through `do`.
std::vector<bool> follows_opening_ticks(const Model& model) {
  std::vector<bool> follows(model.tasks.size());
  std::vector<TaskId> waiting;
  for (TaskId id = 0; id < model.tasks.size(); ++id) {
    if (is_due_at_start(model.tasks[id])) waiting.push_back(id);
  }
  while (!waiting.empty()) {
    const TaskId id = waiting.back();
    waiting.pop_back();
    if (follows[id] || takes_time(model.tasks[id])) continue;
    follows[id] = true;
    for_each_action(model.tasks[id].actions, [&waiting](const Action& action) {
      const auto* request = std::get_if<Request>(&action.form);
      if (request != nullptr) waiting.push_back(request->task);
    });
  }
  return follows;
}

class TaskLowering {
 public:
  TaskLowering(const Model& model, const Ledger& ledger, Events& events, Faults& faults,
               Builder& builder)
      : model_(model),
        ledger_(ledger),
        events_(events),
        faults_(faults),
        builder_(builder),
        tasks_(model.tasks.size()),
        crews_(model.crews.size()) {}

  std::vector<ExprId> run() {
    for (TaskId id = 0; id < tasks_.size(); ++id) {
      if (model_.tasks[id].crew) crews_[*model_.tasks[id].crew].users.push_back(id);
    }
    for (CrewId id = 0; id < crews_.size(); ++id) declare_crew(id);
    for (TaskId id = 0; id < tasks_.size(); ++id) declare_task(id);
    exclude_opening_ticks();
    for (CrewId id = 0; id < crews_.size(); ++id) serve_queue(id);

    std::vector<ExprId> offline(model_.parts.size(), never);
    for (TaskId id = 0; id < tasks_.size(); ++id) {
      const Task& task = model_.tasks[id];
      add_schedule(id);
      add_work(id);
      if (task.offline && takes_time(task)) {
        offline[task.part] =
            builder_.exprs().any({offline[task.part], builder_.is(*tasks_[id].progress, Running)});
      }
    }
    return offline;
  }

 private:
  struct TaskState {
    VariableId due = 0;
    /// Only for a task that replaces others: it has been due in this instant.
    std::optional<VariableId> called;
    /// Only for a task that takes time or a crew.
    std::optional<VariableId> progress;
    /// Its place in the crew's queue from 1, or 0.
    VariableId place = 0;
    /// Only for a task that follows opening ticks: at time 0, an event has asked for it too.
    std::optional<VariableId> asked;
    ExprId is_replaced = never;
    ExprId is_counted = always;
  };

  struct CrewState {
    std::vector<TaskId> users;
    VariableId busy = 0;
    VariableId queue = 0;
    ExprId is_free = always;
  };

  /// A crew with a member for every task never makes one wait.
  const CrewState* scarce_crew(TaskId id) const {
    const std::optional<CrewId> crew = model_.tasks[id].crew;
    return crew && crews_[*crew].is_free != always ? &crews_[*crew] : nullptr;
  }

  void declare_crew(CrewId id) {
    const Crew& crew = model_.crews[id];
    CrewState& state = crews_[id];
    const int users = static_cast<int>(state.users.size());
    if (users <= crew.size) return;
    state.busy = builder_.add_variable({crew.name + ".busy", crew.span, 0, crew.size});
    state.queue = builder_.add_variable({crew.name + ".queue", crew.span, 0, users});
    state.is_free = builder_.at_most(state.busy, crew.size - 1);
  }

  void declare_task(TaskId id) {
    const Task& task = model_.tasks[id];
    TaskState& state = tasks_[id];
    const CrewState* crew = scarce_crew(id);
    state.due = builder_.add_variable({task.name + ".due", task.span, 0, 1, 0, {"", "is due"}});
    if (takes_time(task) || crew != nullptr) {
      state.progress = builder_.add_variable({task.name + ".progress",
                                              task.span,
                                              Idle,
                                              crew != nullptr ? Waiting : Running,
                                              Idle,
                                              {"ends", "", "starts", "waits for its crew"}});
    }
    if (crew != nullptr) {
      state.place = builder_.add_variable(
          {task.name + ".place", task.span, 0, static_cast<int>(crew->users.size())});
    }
    if (task.replaces.empty()) return;

    std::string caption;
    for (const TaskId other : task.replaces) {
      caption += (caption.empty() ? "replaces " : ", ") + model_.tasks[other].name;
    }
    state.called = add_passing_flag({task.name + ".called", task.span, 0, 1, 0, {"", caption}});
    for (const TaskId other : task.replaces) {
      tasks_[other].is_replaced =
          builder_.exprs().any({tasks_[other].is_replaced, builder_.read(*state.called)});
    }
  }

  /// A flag that drops at the end of the instant.
  VariableId add_passing_flag(const Variable& variable) {
    const VariableId flag = builder_.add_variable(variable);
    builder_.add_rule(Stage::Closing, {variable.name, variable.span, builder_.read(flag),
                                       Block{builder_.set(flag, 0)}});
    return flag;
  }

  /// Totals cover (0, T], and the response to what has failed from the start.
  void exclude_opening_ticks() {
    if (std::ranges::none_of(model_.tasks, is_due_at_start)) return;
    ExprPool& exprs = builder_.exprs();
    is_opening_ = builder_.read(add_passing_flag({"run.opening", {}, 0, 1, 1}));
    const std::vector<bool> follows = follows_opening_ticks(model_);
    for (TaskId id = 0; id < tasks_.size(); ++id) {
      if (!follows[id]) continue;
      const Task& task = model_.tasks[id];
      tasks_[id].asked = add_passing_flag({task.name + ".asked", task.span});
      tasks_[id].is_counted =
          exprs.any({builder_.no(is_opening_), builder_.read(*tasks_[id].asked)});
    }
  }

  /// `is_response` tells an event's request from that of a schedule.
  Block make_due(TaskId id, ExprId is_response = never) {
    const TaskState& state = tasks_[id];
    const ExprId is_waiting =
        scarce_crew(id) != nullptr ? builder_.is(*state.progress, Waiting) : never;
    Block block = branch(builder_.no(is_waiting), {builder_.set(state.due, 1)});
    if (state.called) block.push_back(builder_.set(*state.called, 1));
    if (state.asked) {
      append(block, branch(builder_.exprs().all({is_opening_, is_response}),
                           {builder_.set(*state.asked, 1)}));
    }
    return block;
  }

  void add_schedule(TaskId id) {
    const Task& task = model_.tasks[id];
    if (is_due_at_start(task)) append(builder_.network.start, make_due(id));
    match(
        task.schedule, [](const OnRequest&) {},
        [&](const Periodic& periodic) { add_calendar(id, periodic); },
        [&](const Renewal& renewal) { add_renewal(id, renewal); },
        [&](const OnOnset& on) {
          builder_.on_onset(events_(on.event), task.span, make_due(id, always));
        });
  }

  void add_calendar(TaskId id, Periodic times) {
    const Task& task = model_.tasks[id];
    if (times.first == 0) times.first = times.period;
    builder_.add_clock({task.name, task.span, Calendar{times}, make_due(id)});
  }

  void add_renewal(TaskId id, const Renewal& renewal) {
    const Task& task = model_.tasks[id];
    if (const auto* fixed = renewal.law.as<Fixed>()) {
      add_calendar(id, {renewal.first.value_or(fixed->time), fixed->time});
      return;
    }
    ExprId has_begun = always;
    if (renewal.first.value_or(0) > 0) {
      const VariableId begun = builder_.add_variable({task.name + ".begun", task.span});
      has_begun = builder_.read(begun);
      Block begin = make_due(id);
      begin.push_back(builder_.set(begun, 1));
      builder_.add_wait(task.name + ".first", task.span,
                        {{Fixed{*renewal.first}}, builder_.no(has_begun)}, begin, Stage::Tasks);
    }
    builder_.add_wait(task.name, task.span, {renewal.law, has_begun}, make_due(id), Stage::Tasks);
  }

  Statement start(TaskId id) {
    return builder_.set(*tasks_[id].progress, takes_time(model_.tasks[id]) ? Running : Ending);
  }

  Block start_or_queue(TaskId id) {
    const CrewState* crew = scarce_crew(id);
    if (crew == nullptr) return {start(id)};
    return branch(crew->is_free, {builder_.step(crew->busy, 1), start(id)},
                  {builder_.step(crew->queue, 1),
                   {Assign{tasks_[id].place, builder_.read(crew->queue)}},
                   builder_.set(*tasks_[id].progress, Waiting)});
  }

  /// Its rule comes before those of tasks, so a crew is never free while a task waits for it.
  void serve_queue(CrewId id) {
    const CrewState& crew = crews_[id];
    if (crew.is_free == always) return;
    Block body{builder_.step(crew.busy, 1), builder_.step(crew.queue, -1)};
    for (const TaskId user : crew.users) {
      const VariableId place = tasks_[user].place;
      Block move_up = branch(builder_.is(place, 1), {start(user)});
      move_up.push_back(builder_.step(place, -1));
      append(body, branch(builder_.at_least(place, 1), move_up));
    }
    const ExprId can_serve = builder_.exprs().all({crew.is_free, builder_.at_least(crew.queue, 1)});
    builder_.add_rule(Stage::Crews,
                      {model_.crews[id].name + ".serve", model_.crews[id].span, can_serve, body});
  }

  void add_work(TaskId id) {
    const Task& task = model_.tasks[id];
    const TaskState& state = tasks_[id];
    Block work = earn(ledger_.of_task, id, state.is_counted);
    append(work, lower(task.actions, state.is_counted));

    if (state.progress) {
      const VariableId progress = *state.progress;
      if (takes_time(task)) {
        builder_.add_wait(task.name + ".work", task.span,
                          {*task.duration, builder_.is(progress, Running)},
                          {builder_.set(progress, Ending)}, Stage::Tasks);
      }
      Block end{builder_.set(progress, Idle)};
      if (const CrewState* crew = scarce_crew(id)) end.push_back(builder_.step(crew->busy, -1));
      append(end, work);
      // Ending comes first, so a task can end and be due again in one instant.
      builder_.add_rule(Stage::Tasks,
                        {task.name + ".end", task.span, builder_.is(progress, Ending), end});
      work = branch(builder_.is(progress, Idle), start_or_queue(id));
    }
    Block body{builder_.set(state.due, 0)};
    append(body, branch(builder_.no(state.is_replaced), work));
    builder_.add_rule(Stage::Tasks, {task.name, task.span, builder_.read(state.due), body});
  }

  static Block earn(const std::map<std::uint32_t, std::vector<RewardId>>& rewards,
                    std::uint32_t key, ExprId is_counted) {
    Block block;
    if (const auto entry = rewards.find(key); entry != rewards.end()) {
      for (const RewardId reward : entry->second) block.push_back({Earn{reward}});
    }
    return branch(is_counted, block);
  }

  Block charge(const Pay& pay) {
    Block block;
    if (const auto entry = ledger_.of_payment.find(&pay); entry != ledger_.of_payment.end()) {
      for (const RewardId reward : entry->second) {
        block.push_back({Earn{reward, events_(pay.amount)}});
      }
    }
    return block;
  }

  Block lower(const std::vector<Action>& actions, ExprId is_counted) {
    Block block;
    for (const Action& action : actions) {
      append(
          block,
          match(
              action.form, [&](const Restore& r) { return faults_.restore(r.fault, r.phase); },
              [&](const Pay& pay) { return branch(is_counted, charge(pay)); },
              [&](const Count& count) { return earn(ledger_.of_label, count.label, is_counted); },
              [&](const Clear& clear) { return events_.clear(clear.alarm); },
              [&](const Request& request) { return make_due(request.task, is_counted); },
              [&](const Decide& decide) {
                Block then = lower(decide.then, is_counted);
                return branch(events_(decide.condition), then, lower(decide.otherwise, is_counted));
              }));
    }
    return block;
  }

  const Model& model_;
  const Ledger& ledger_;
  Events& events_;
  Faults& faults_;
  Builder& builder_;
  std::vector<TaskState> tasks_;
  std::vector<CrewState> crews_;
  ExprId is_opening_ = never;
};

}  // namespace

std::vector<ExprId> lower_tasks(const Model& model, const Ledger& ledger, Events& events,
                                Faults& faults, Builder& builder) {
  return TaskLowering(model, ledger, events, faults, builder).run();
}

}  // namespace ftm::ir::lowering
