#include "frontend/lint/reach.h"

#include <utility>

#include "ir/walk.h"

namespace ftm::frontend::lint {
namespace {

/// What acts on faults: if one of `faults` matters, so do `events`, and with `mutual` the others.
struct Coupling {
  std::vector<ir::FaultId> faults;
  std::vector<ir::ExprId> events;
  bool mutual = false;
};

std::vector<Coupling> couplings_of(const ir::Model& model) {
  std::vector<Coupling> all;
  all.reserve(model.triggers.size());
  for (const ir::Trigger& trigger : model.triggers) all.push_back({trigger.faults, {trigger.when}});
  for (const ir::Acceleration& speed : model.accelerations) {
    all.push_back({speed.faults, {speed.factor, speed.when}});
  }
  for (const ir::Shock& shock : model.shocks) all.push_back({shock.members, {}, true});
  return all;
}

/// The events that are of interest in themselves.
std::vector<ir::ExprId> ends_of(const ir::Model& model) {
  std::vector<ir::ExprId> ends;
  for (std::size_t i = 0; i < model.exprs.size(); ++i) {
    const ir::Op op = model.exprs[ir::expr_id(i)].op;
    if (op == ir::Op::PartFailure || op == ir::Op::Signal || op == ir::Op::Spare) {
      ends.push_back(ir::expr_id(i));
    }
  }
  for (const ir::Gate& gate : model.gates) ends.push_back(gate.event);
  // Each root counts, unless only couplings refer to it.
  std::vector<int> references(model.exprs.size());
  for (const ir::ExprId root : ir::roots_of(model)) ++references[index_of(root)];
  for (const ir::Trigger& trigger : model.triggers) --references[index_of(trigger.when)];
  for (const ir::Acceleration& speed : model.accelerations) {
    --references[index_of(speed.factor)];
    --references[index_of(speed.when)];
  }
  for (std::size_t i = 0; i < references.size(); ++i) {
    if (references[i] > 0) ends.push_back(ir::expr_id(i));
  }
  for (const ir::Transition& transition : model.transitions) ends.push_back(transition.when);
  return ends;
}

}  // namespace

std::vector<bool> faults_that_matter(const ir::Model& model) {
  std::vector<Coupling> couplings = couplings_of(model);
  std::vector<std::vector<Coupling*>> acting_on(model.faults.size());
  for (Coupling& coupling : couplings) {
    for (const ir::FaultId fault : coupling.faults) acting_on[fault].push_back(&coupling);
  }
  std::vector<bool> matters(model.faults.size());
  std::vector<bool> seen(model.exprs.size());
  std::vector<ir::ExprId> events = ends_of(model);
  std::vector<ir::FaultId> faults;
  while (!events.empty() || !faults.empty()) {
    if (faults.empty()) {
      const ir::ExprId id = events.back();
      events.pop_back();
      if (seen[index_of(id)]) continue;
      seen[index_of(id)] = true;
      const ir::Node& node = model.exprs[id];
      if (ir::reads_fault(node.op)) faults.push_back(node.index);
      events.insert(events.end(), node.operands.begin(), node.operands.end());
      continue;
    }
    const ir::FaultId fault = faults.back();
    faults.pop_back();
    matters[fault] = true;
    for (Coupling* place : std::exchange(acting_on[fault], {})) {
      const Coupling coupling = std::exchange(*place, {});
      events.insert(events.end(), coupling.events.begin(), coupling.events.end());
      if (coupling.mutual)
        faults.insert(faults.end(), coupling.faults.begin(), coupling.faults.end());
    }
  }
  return matters;
}

}  // namespace ftm::frontend::lint
