#include "backends/proof/restless.h"

#include <algorithm>
#include <tuple>

#include "ir/nets.h"
#include "ir/walk.h"

namespace ftm::proof {
namespace {

/// To stop sooner only leaves more under suspicion.
constexpr int most_rounds = 200;

/// Begins with all under suspicion, and clears what no suspect keeps going. A fault, for one, must
/// be both failed and restored again and again.
class Suspects {
 public:
  explicit Suspects(const ir::Model& model)
      : faults(model.faults.size(), true),
        tasks(model.tasks.size(), true),
        transitions(model.transitions.size(), true),
        model_(model),
        restored_(model.faults.size(), true),
        nodes_(model.exprs.size(), true) {
    for (int round = 0; round < most_rounds; ++round) {
      const auto before = std::tuple(faults, tasks, transitions, nodes_, restored_);
      clear_transitions();
      clear_nodes();
      clear_tasks();
      clear_faults();
      if (before == std::tie(faults, tasks, transitions, nodes_, restored_)) break;
    }
  }

  std::vector<bool> faults;
  std::vector<bool> tasks;
  std::vector<bool> transitions;

 private:
  void clear_transitions() {
    std::vector<bool> filled(model_.places.size());
    places_.assign(model_.places.size(), false);
    for (std::size_t id = 0; id < transitions.size(); ++id) {
      if (!transitions[id] || !ir::is_immediate(model_.transitions[id])) continue;
      for (const auto& [place, change] : ir::changes_of(model_.transitions[id])) {
        places_[place] = true;
        if (change > 0) filled[place] = true;
      }
    }
    const auto lasts = [&](const auto& arc) { return arc.second > 0 || filled[arc.first]; };
    for (std::size_t id = 0; id < transitions.size(); ++id) {
      const ir::Transition& transition = model_.transitions[id];
      transitions[id] =
          ir::is_immediate(transition) && std::ranges::all_of(ir::changes_of(transition), lasts);
    }
  }

  void clear_nodes() {
    bool any_unit = false;
    const auto is_suspect = [this](ir::ExprId id) -> bool { return nodes_[index_of(id)]; };
    for (std::size_t id = 0; id < nodes_.size(); ++id) {
      const ir::Node& node = model_.exprs[ir::expr_id(id)];
      bool moves = std::ranges::any_of(node.operands, is_suspect);
      if (node.op == ir::Op::Failed || node.op == ir::Op::Phase) moves = faults[node.index];
      if (node.op == ir::Op::AgeAbove) moves = node.value <= 0 && restored_[node.index];
      if (node.op == ir::Op::Tokens) moves = places_[node.index];
      if (node.op == ir::Op::Spare) any_unit = any_unit || moves;
      // Spare gates take units from each other.
      nodes_[id] = moves || (node.op == ir::Op::Spare && any_unit_);
    }
    any_unit_ = any_unit;
  }

  void clear_tasks() {
    std::vector<bool> requested(tasks.size());
    restored_.assign(faults.size(), false);
    for (ir::TaskId id = 0; id < tasks.size(); ++id) {
      if (!tasks[id]) continue;
      ir::for_each_action(model_.tasks[id].actions, [&](const ir::Action& action) {
        if (const auto* other = std::get_if<ir::Request>(&action.form))
          requested[other->task] = true;
        if (const auto* mend = std::get_if<ir::Restore>(&action.form))
          restored_[mend->fault] = true;
      });
    }
    for (ir::TaskId id = 0; id < tasks.size(); ++id) {
      const ir::Task& task = model_.tasks[id];
      const auto* onset = std::get_if<ir::OnOnset>(&task.schedule);
      const auto* renewal = std::get_if<ir::Renewal>(&task.schedule);
      const bool is_due = requested[id] || (onset != nullptr && nodes_[index_of(onset->event)]) ||
                          (renewal != nullptr && ir::is_instant(renewal->law));
      tasks[id] = is_due && (!task.duration || ir::is_instant(*task.duration));
    }
  }

  void clear_faults() {
    std::vector<bool> struck(faults.size());
    const auto strike = [&struck](const std::vector<ir::FaultId>& targets) {
      for (const ir::FaultId fault : targets) struck[fault] = true;
    };
    for (const ir::Trigger& trigger : model_.triggers) {
      if (nodes_[index_of(trigger.when)]) strike(trigger.faults);
    }
    for (const ir::Shock& shock : model_.shocks) {
      if (ir::is_instant(shock.law)) strike(shock.members);
    }
    for (ir::FaultId id = 0; id < faults.size(); ++id) {
      const ir::Fault& fault = model_.faults[id];
      if (fault.repair && ir::is_instant(*fault.repair)) restored_[id] = true;
      faults[id] = restored_[id] && (struck[id] || std::ranges::any_of(fault.phases, ir::is_instant,
                                                                       &ir::Phase::law));
    }
  }

  const ir::Model& model_;
  std::vector<bool> restored_;
  std::vector<bool> nodes_;
  std::vector<bool> places_;
  bool any_unit_ = true;
};

}  // namespace

std::vector<ir::Question> ask_for_restless(ir::Model& model) {
  const Suspects suspects(model);
  std::vector<ir::Question> questions;
  for (ir::FaultId id = 0; id < model.faults.size(); ++id) {
    if (!suspects.faults[id]) continue;
    questions.push_back({.kind = ir::Question::Kind::Unavailability,
                         .event = model.exprs.leaf(ir::Op::Failed, id),
                         .times = {0}});
  }
  for (ir::TaskId id = 0; id < model.tasks.size(); ++id) {
    if (!suspects.tasks[id]) continue;
    questions.push_back({.kind = ir::Question::Kind::Times, .times = {0}, .tasks = {id}});
  }
  model.questions.clear();
  ir::ask_for_firings(model);
  for (std::size_t id = 0; id < model.transitions.size(); ++id) {
    if (suspects.transitions[id]) questions.push_back(model.questions[id]);
  }
  model.questions.clear();
  return questions;
}

}  // namespace ftm::proof
