#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include <fmt/core.h>

#include "frontend/soundness/soundness.h"
#include "frontend/source/codes/maintenance.h"

namespace ftm::frontend {
namespace {

/// What a list of actions does on every path through it.
struct SureEffects {
  std::set<ir::TaskId> requests;
  std::set<ir::FaultId> restores;
};

void add_common(std::set<std::uint32_t>& to, const std::set<std::uint32_t>& a,
                const std::set<std::uint32_t>& b) {
  std::ranges::set_intersection(a, b, std::inserter(to, to.end()));
}

SureEffects sure_effects(const std::vector<ir::Action>& actions) {
  SureEffects effects;
  for (const ir::Action& action : actions) {
    if (const auto* request = std::get_if<ir::Request>(&action.form)) {
      effects.requests.insert(request->task);
    } else if (const auto* restore = std::get_if<ir::Restore>(&action.form)) {
      effects.restores.insert(restore->fault);
    } else if (const auto* branch = std::get_if<ir::Decide>(&action.form)) {
      const ir::ExprId condition = branch->condition;
      const SureEffects a = sure_effects(condition == ir::never ? branch->otherwise : branch->then);
      const bool is_settled = condition == ir::never || condition == ir::always;
      const SureEffects b = is_settled ? a : sure_effects(branch->otherwise);
      add_common(effects.requests, a.requests, b.requests);
      add_common(effects.restores, a.restores, b.restores);
    }
  }
  return effects;
}

class LoopFinder {
 public:
  LoopFinder(const ir::Model& model, Reporter& reporter)
      : model_(model), reporter_(reporter), effects_(model.tasks.size()) {
    std::set<ir::TaskId> replaced;
    for (const ir::Task& task : model.tasks)
      replaced.insert(task.replaces.begin(), task.replaces.end());
    for (ir::TaskId id = 0; id < model.tasks.size(); ++id) {
      const ir::Task& task = model.tasks[id];
      const bool is_instant = !task.duration || ir::is_instant(*task.duration);
      if (is_instant && !replaced.contains(id)) effects_[id] = sure_effects(task.actions);
    }
  }

  void find_circles_of_requests() {
    enum class Mark { New, OnPath, Done };
    std::vector<Mark> marks(effects_.size());
    for (ir::TaskId start = 0; start < effects_.size(); ++start) {
      if (marks[start] != Mark::New) continue;
      marks[start] = Mark::OnPath;
      Path path{{start, effects_[start].requests.begin()}};
      while (!path.empty()) {
        auto& [task, next] = path.back();
        if (next == effects_[task].requests.end()) {
          marks[task] = Mark::Done;
          path.pop_back();
          continue;
        }
        const ir::TaskId asked = *next++;
        if (marks[asked] == Mark::OnPath) {
          report_circle(path, asked);
          for (const auto& step : path) marks[step.first] = Mark::Done;
          break;
        }
        if (marks[asked] == Mark::New) {
          marks[asked] = Mark::OnPath;
          path.emplace_back(asked, effects_[asked].requests.begin());
        }
      }
    }
  }

  /// A fault that fails again as soon as it is restored, and is restored as soon as it fails.
  void find_restless_faults() {
    const std::set<ir::FaultId> restless = faults_that_fail_at_once();
    if (restless.empty()) return;
    const auto report = [this](ir::FaultId id, ir::Span restorer) {
      const ir::Fault& fault = model_.faults[id];
      reporter_.add(Diagnostic(codes::zero_time_loop, restorer,
                               fmt::format("`{}` is restored and fails again at once, without end",
                                           fault.name))
                        .also(restorer == fault.span ? ir::Span{} : fault.span, "declared here")
                        .cured("let the failure or the repair take some time"));
    };
    for (const ir::FaultId id : restless) {
      const ir::Fault& fault = model_.faults[id];
      if (fault.repair && ir::is_instant(*fault.repair)) report(id, fault.span);
    }
    for (ir::TaskId id = 0; id < effects_.size(); ++id) {
      const auto* onset = std::get_if<ir::OnOnset>(&model_.tasks[id].schedule);
      const std::optional<ir::FaultId> fault =
          onset != nullptr ? only_fault(onset->event) : std::nullopt;
      if (fault && restless.contains(*fault) && leads_to_restore(id, *fault)) {
        report(*fault, model_.tasks[id].span);
      }
    }
  }

 private:
  using Path = std::vector<std::pair<ir::TaskId, std::set<ir::TaskId>::const_iterator>>;

  void report_circle(const Path& path, ir::TaskId first) {
    std::vector<std::string_view> names;
    for (auto at = std::ranges::find(path, first, &Path::value_type::first); at != path.end();
         ++at) {
      names.emplace_back(model_.tasks[at->first].name);
    }
    reporter_.add(
        Diagnostic(codes::zero_time_loop, model_.tasks[first].span,
                   fmt::format("`{}` starts itself again at once, without end", names.front()))
            .noted(circle_text(names))
            .cured("put a `do` under an `if`, or let a task take time with `takes`"));
  }

  /// The fault whose failure the event is.
  std::optional<ir::FaultId> only_fault(ir::ExprId event) const {
    while (model_.exprs[event].op == ir::Op::PartFailure) event = model_.exprs[event].operands[0];
    const ir::Node& node = model_.exprs[event];
    return node.op == ir::Op::Failed ? std::optional(node.index) : std::nullopt;
  }

  std::set<ir::FaultId> faults_that_fail_at_once() const {
    std::set<ir::FaultId> faults;
    // A restriction may hold any of them back.
    if (!model_.restrictions.empty()) return faults;
    for (ir::FaultId id = 0; id < model_.faults.size(); ++id) {
      const ir::Fault& fault = model_.faults[id];
      const auto is_instant = [](const ir::Phase& phase) { return ir::is_instant(phase.law); };
      if (fault.dormancy > 0 && std::ranges::all_of(fault.phases, is_instant)) faults.insert(id);
    }
    for (const ir::Acceleration& acceleration : model_.accelerations) {
      for (const ir::FaultId fault : acceleration.faults) faults.erase(fault);
    }
    for (const ir::Trigger& trigger : model_.triggers) {
      const ir::Node& cause = model_.exprs[trigger.when];
      if (trigger.chance < 1 || cause.op != ir::Op::Not) continue;
      const std::optional<ir::FaultId> fault = only_fault(cause.operands[0]);
      if (fault && std::ranges::count(trigger.faults, *fault) > 0) faults.insert(*fault);
    }
    return faults;
  }

  bool leads_to_restore(ir::TaskId start, ir::FaultId fault) const {
    std::set<ir::TaskId> seen{start};
    for (std::vector<ir::TaskId> agenda{start}; !agenda.empty();) {
      const SureEffects& effects = effects_[agenda.back()];
      agenda.pop_back();
      if (effects.restores.contains(fault)) return true;
      for (const ir::TaskId task : effects.requests) {
        if (seen.insert(task).second) agenda.push_back(task);
      }
    }
    return false;
  }

  const ir::Model& model_;
  Reporter& reporter_;
  /// Empty for a task that takes time or may be skipped.
  std::vector<SureEffects> effects_;
};

}  // namespace

void check_loops(const ir::Model& model, Reporter& reporter) {
  LoopFinder finder(model, reporter);
  finder.find_circles_of_requests();
  finder.find_restless_faults();
}

}  // namespace ftm::frontend
