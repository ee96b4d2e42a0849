#include "backends/jit/run_loop.h"

#include <atomic>
#include <limits>

#include "backends/jit/clocks.h"
#include "backends/jit/expressions.h"
#include "backends/jit/statements.h"
#include "backends/sim/conventions.h"
#include "ir/overloaded.h"

// The counterpart of sim::Machine::run. Where the interpreter looks at every rule and clock, this
// looks only at those on an agenda; both go in the same order, so both make the same draws.
namespace ftm::jit {
namespace {

using ir::forever;

std::int64_t is_set(const std::atomic<bool>* flag) noexcept {
  return flag->load(std::memory_order_relaxed) ? 1 : 0;
}

Value balance(const Frame& frame, ir::RewardId id, Value time) {
  const Value total = frame.account(id, TotalWord).get();
  if (frame.plan.network.rewards[id].rate == ir::never) return total;
  const Value hours = (time - frame.account(id, SinceWord).get()) / sim::ticks_per_hour;
  return total + frame.account(id, RateWord).get() * hours;
}

void update_account(const Frame& frame, ir::RewardId id) {
  const ir::ExprId expr = frame.plan.network.rewards[id].rate;
  if (expr == ir::never) return;
  const Value rate = compute(frame, expr, Scalar::Real);
  frame.code.when(differs(rate, frame.account(id, RateWord).get()), [&] {
    frame.account(id, TotalWord).set(balance(frame, id, frame.now().get()));
    frame.account(id, RateWord).set(rate);
    frame.account(id, SinceWord).set(frame.now().get());
  });
}

/// A passage is on the agenda just once, when its variable has become 1.
void record_passage(const Frame& frame, std::size_t passage) {
  cell(real_type, frame.header(RowWord), passage).set(frame.now().get() / sim::ticks_per_hour);
  frame.quiet_until().set(-1);
}

class RunLoop {
 public:
  RunLoop(const Plan& plan, Program& program, Function& code)
      : plan_(plan),
        code_(code),
        frame_{plan, program, code, code.argument(0), code.local_words(RegisterCount)},
        clocks_(plan, program),
        checkpoint_(code.local(code.integer(0))),
        end_(code.local(code.real(0))) {}

  void write() {
    begin();
    const Cell instants = code_.local(code_.integer(0));
    code_.loop([&] { return code_.constant(bool_type, 1); },
               [&] {
                 settle();
                 update();
                 const auto [time, clock] = clocks_.earliest(frame_);
                 code_.when_rarely(frame_.quiet_until().get() < time,
                                   [&, time = time] { pass_checkpoints(time); });
                 instants.set(instants.get() + 1);
                 code_.when_rarely(equal(instants.get() & (sim::instants_between_polls - 1), 0),
                                   [&] { poll(instants.get()); });
                 frame_.now().set(time);
                 clocks_.fire(frame_, clock);
               });
  }

 private:
  void leave(RunEnd end) { code_.finish(code_.integer(static_cast<std::uint64_t>(end))); }

  void begin() {
    frame_.now().set(0);
    frame_.quiet_until().set(-1);
    for (const Agenda* agenda : {&plan_.rules, &plan_.updates}) {
      cell(int_type, frame_.registers, agenda->own_register).set(0);
      if (agenda->is_small()) frame_.mark(*agenda, agenda->initial_items);
    }
    code_.count(code_.integer(0), code_.integer(plan_.recording.passages.size()), 1,
                [&](Value i) { cell(real_type, frame_.header(RowWord), i).set(forever); });
    execute(frame_, plan_.network.start);
  }

  void settle() {
    const Callee rules = define_steps(plan_, frame_.program, "rule", plan_.rules.size,
                                      [](std::size_t i, const Frame& f) { try_rule(f, i); });
    // Visits that find a guard false count too, hence the margin over the interpreter's limit.
    const Cell budget =
        code_.local(code_.integer(16 * sim::most_steps_in_an_instant(plan_.network)));
    frame_.drain(plan_.rules, [&](Value rule) {
      budget.set(budget.get() - 1);
      code_.when_rarely(equal(budget.get(), 0), [&] { leave(RunEnd::ZeroTimeLoop); });
      frame_.call_member(rules, rule);
    });
  }

  void update() {
    const std::size_t clocks = plan_.network.clocks.size();
    const std::size_t rewards = plan_.network.rewards.size();
    const Callee updates = define_steps(
        plan_, frame_.program, "update", plan_.updates.size, [&](std::size_t i, const Frame& f) {
          if (i < clocks) {
            clocks_.update(f, static_cast<ir::ClockId>(i));
          } else if (i < clocks + rewards) {
            update_account(f, static_cast<ir::RewardId>(i - clocks));
          } else {
            record_passage(f, i - clocks - rewards);
          }
        });
    frame_.drain(plan_.updates, [&](Value item) { frame_.call_member(updates, item); });
  }

  /// Records the checkpoints before `time`, and ends the run if nothing more is to be seen.
  void pass_checkpoints(Value time) {
    std::vector<double> times;
    times.reserve(plan_.recording.checkpoints.size() + 1);
    for (const double hours : plan_.recording.checkpoints) times.push_back(sim::to_ticks(hours));
    const double last = times.empty() ? -1 : times.back();
    times.push_back(forever);
    const Value table = code_.table(frame_.program.add_table(times));
    const auto upcoming = [&] { return cell(real_type, table, checkpoint_.get()).get(); };
    code_.loop([&] { return upcoming() * sim::instant_end < time; },
               [&] {
                 record_gauges(upcoming());
                 checkpoint_.set(checkpoint_.get() + 1);
               });

    std::vector<double> horizons;
    horizons.reserve(plan_.recording.passages.size());
    for (const auto& passage : plan_.recording.passages)
      horizons.push_back(sim::to_ticks(passage.horizon));
    const Value horizon = code_.table(frame_.program.add_table(horizons));
    end_.set(last);
    code_.count(code_.integer(0), code_.integer(horizons.size()), 1, [&](Value i) {
      code_.when(equal(cell(real_type, frame_.header(RowWord), i).get(), forever),
                 [&] { end_.set(max(end_.get(), cell(real_type, horizon, i).get())); });
    });
    const Value latest = min(end_.get() * sim::instant_end, std::numeric_limits<double>::max());
    code_.when(latest < time, [&] { leave(RunEnd::Finished); });
    frame_.quiet_until().set(min(latest, upcoming() * sim::instant_end));
  }

  void record_gauges(Value time) {
    const auto& gauges = plan_.recording.gauges;
    const Callee record = define_steps(
        plan_, frame_.program, "gauge", gauges.size(), [&](std::size_t i, const Frame& f) {
          const Value value = ir::match(
              gauges[i], [&](ir::ExprId event) { return compute(f, event, Scalar::Real); },
              [&](ir::RewardId reward) { return balance(f, reward, f.now().get()); });
          cell(real_type, f.state, GaugeWord).set(value);
        });
    const Value now = frame_.now().get();
    frame_.now().set(time);
    const Value first = checkpoint_.get() * gauges.size() + plan_.recording.passages.size();
    code_.count(code_.integer(0), code_.integer(gauges.size()), 1, [&](Value i) {
      frame_.call_member(record, i);
      cell(real_type, frame_.header(RowWord), first + i)
          .set(cell(real_type, frame_.state, GaugeWord).get());
    });
    frame_.now().set(now);
  }

  void poll(Value instants) {
    const Callee is_stopped = frame_.program.declare(
        {"is_set", reinterpret_cast<void*>(&is_set), int_type, {pointer_type}});
    code_.when(differs(code_.call(is_stopped, {code_.argument(1)}), 0),
               [&] { leave(RunEnd::Stopped); });
    code_.when(!(instants <= sim::most_instants_in_a_run), [&] {
      cell(real_type, frame_.state, TimeWord).set(frame_.now().get());
      code_.when(equal(end_.get(), forever), [&] { leave(RunEnd::OpenEnded); });
      leave(RunEnd::TooLong);
    });
  }

  const Plan& plan_;
  Function& code_;
  Frame frame_;
  ClockWriter clocks_;
  /// The number of the next checkpoint, and the time up to which the run has to go on.
  Cell checkpoint_;
  Cell end_;
};

}  // namespace

Program write_run_loop(const Plan& plan) {
  Program program;
  program.define("run", Linkage::Exported, int_type, {pointer_type, pointer_type},
                 [&](Function& code) { RunLoop(plan, program, code).write(); });
  return program;
}

}  // namespace ftm::jit
