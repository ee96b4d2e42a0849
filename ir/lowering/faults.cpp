#include "ir/lowering/faults.h"

#include <fmt/core.h>

#include "ir/lowering/speeds.h"

namespace ftm::ir::lowering {

constexpr const char* held_back = "would fail, but a restriction holds it back";

Faults::Faults(const Model& model, const Standby& standby, Events& events, Causes& causes,
               Builder& builder)
    : model_(model),
      events_(events),
      causes_(causes),
      builder_(builder),
      blocked_(lower_restrictions(model, events, builder)),
      renewals_(model.faults.size()) {
  const std::vector<ExprId> speeds = lower_speeds(model, standby, events, builder);
  for (FaultId id = 0; id < model.faults.size(); ++id) add_wear(id, speeds[id]);
  for (std::size_t i = 0; i < model.shocks.size(); ++i) add_shock(i);
  for (FaultId id = 0; id < model.faults.size(); ++id) add_repair(id);
  for (std::size_t i = 0; i < model.triggers.size(); ++i) add_trigger(i);
}

/// Neighbouring phases with one law share a clock.
void Faults::add_wear(FaultId id, ExprId speed) {
  ExprPool& exprs = builder_.exprs();
  const Fault& fault = model_.faults[id];
  const VariableId phase = events_.phase(id);
  const int working = static_cast<int>(fault.phases.size());
  renewals_[id].resize(working + 1);
  if (const auto* probability = fault.phases[0].law.as<Probability>()) {
    append(builder_.network.start,
           branch(builder_.draw(probability->chance),
                  force(id, causes_.record_failure(id), always, fault.span)));
    return;
  }
  for (int first = 1, last = 1; first <= working; first = ++last) {
    const Law& law = fault.phases[first - 1].law;
    while (last < working && fault.phases[last].law == law) ++last;

    Timer timer{law, builder_.is(phase, first), speed};
    Block body = causes_.record_wear(id);
    body.push_back(first == last ? builder_.set(phase, last + 1) : builder_.step(phase, 1));
    ExprId is_held = last == working ? blocked_[id] : never;
    if (first < last) {
      timer.enabled = exprs.all({builder_.at_least(phase, first), builder_.at_most(phase, last)});
      is_held = exprs.all({builder_.is(phase, working), is_held});
    }
    timer.speed = builder_.choose(is_held, never, speed);
    const std::string name =
        first == 1 && last == working ? fault.name : fmt::format("{}.phase_{}", fault.name, first);
    Block renewal;
    if (is_held != never && has_atoms(law) && !is_instant(law)) {
      renewal = hold_back_in_tie(id, is_held, timer, body);
    }
    append(renewal, builder_.add_wait(name, fault.span, timer, body, Stage::InstantMoves));
    for (int p = first; p <= last; ++p) renewals_[id][p - 1] = renewal;
  }
  // A phase that takes no time leads straight into the next, which is then fresh too.
  for (int p = working - 1; p >= 1; --p) {
    if (is_instant(fault.phases[p - 1].law)) renewals_[id][p - 1] = renewals_[id][p];
  }
}

/// A fault that fails earlier in the same instant may block this one when its time is already up.
/// It is then overdue, and fails as soon as it may. Returns what cancels that.
Block Faults::hold_back_in_tie(FaultId id, ExprId is_held, Timer& timer, Block& move) {
  ExprPool& exprs = builder_.exprs();
  const Fault& fault = model_.faults[id];
  const std::string name = fault.name + ".overdue";
  const VariableId overdue = builder_.add_variable({name, fault.span, 0, 1, 0, {"", held_back}});
  Block release{builder_.set(overdue, 0)};
  append(release, branch(builder_.is(events_.phase(id), fault.failed_phase() - 1), move));
  const ExprId waits = exprs.all({timer.enabled, is_held});
  builder_.add_rule(
      Stage::InstantMoves,
      {name, fault.span, exprs.all({builder_.read(overdue), builder_.no(waits)}), release});
  timer.enabled = exprs.all({timer.enabled, builder_.no(builder_.read(overdue))});
  move = branch(is_held, {builder_.set(overdue, 1)}, move);
  return {builder_.set(overdue, 0)};
}

void Faults::add_repair(FaultId id) {
  const Fault& fault = model_.faults[id];
  if (!fault.repair) return;
  renewals_[id].back() =
      builder_.add_wait(fault.name + ".repair", fault.span, {*fault.repair, events_.failed(id)},
                        restore(id, 1), Stage::InstantRepairs);
}

Block Faults::restore(FaultId fault, int phase) {
  const int failed_phase = model_.faults[fault].failed_phase();
  if (phase == failed_phase) return {};
  Block block = causes_.record_restoration(fault, phase);
  // The fault may fail again within this instant, and is then repaired afresh.
  append(block, branch(events_.failed(fault), renewals_[fault].back()));
  block.push_back(builder_.set(events_.phase(fault), phase));
  append(block, renewals_[fault][phase - 1]);
  if (phase == 1) append(block, events_.reset_age(fault));
  return branch(builder_.at_least(events_.phase(fault), phase), block);
}

Block Faults::force(FaultId id, Block record, ExprId cause, Span span) {
  const Fault& fault = model_.faults[id];
  Block fail = std::move(record);
  fail.push_back(builder_.set(events_.phase(id), fault.failed_phase()));
  if (blocked_[id] == never) return fail;

  ExprPool& exprs = builder_.exprs();
  const std::string name = fmt::format("{}.held_{}", fault.name, builder_.network.variables.size());
  const VariableId held = builder_.add_variable({name, span, 0, 1, 0, {"", held_back}});
  const ExprId has_lapsed = exprs.any({builder_.no(cause), events_.failed(id)});
  Block release{builder_.set(held, 0)};
  append(release, branch(builder_.no(has_lapsed), fail));
  const ExprId is_over = exprs.any({has_lapsed, builder_.no(blocked_[id])});
  builder_.add_rule(Stage::Triggers,
                    {name, span, exprs.all({builder_.read(held), is_over}), release});
  return branch(blocked_[id], {builder_.set(held, 1)}, fail);
}

void Faults::add_shock(std::size_t index) {
  const Shock& shock = model_.shocks[index];
  Block strike;
  std::vector<ExprId> failures;
  for (const FaultId member : shock.members) {
    append(strike, force(member, causes_.record_shock(index, member), always, shock.span));
    failures.push_back(events_.failed(member));
  }
  if (const auto* probability = shock.law.as<Probability>()) {
    append(builder_.network.start, branch(builder_.draw(probability->chance), strike));
    return;
  }
  builder_.add_wait(shock.name, shock.span,
                    {shock.law, builder_.no(builder_.exprs().all(failures))}, strike,
                    Stage::InstantMoves);
}

void Faults::add_trigger(std::size_t index) {
  const Trigger& trigger = model_.triggers[index];
  const ExprId cause = events_(trigger.when);
  const std::string name = fmt::format("trigger{}.due", index + 1);
  const VariableId due = builder_.add_variable({name, trigger.span});
  builder_.on_onset(cause, trigger.span, {builder_.set(due, 1)});

  Block strike;
  for (const FaultId fault : trigger.faults) {
    append(strike, force(fault, causes_.record_failure(fault), cause, trigger.span));
  }
  Block body{builder_.set(due, 0)};
  append(body, branch(builder_.draw(trigger.chance), strike));
  builder_.add_rule(Stage::Triggers, {name, trigger.span, builder_.read(due), body});
}

}  // namespace ftm::ir::lowering
