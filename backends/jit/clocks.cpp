#include "backends/jit/clocks.h"

#include "backends/jit/expressions.h"
#include "backends/jit/statements.h"
#include "backends/sim/conventions.h"

namespace ftm::jit {
namespace {

using ir::forever;

/// Gives a leaf of the tournament a new time, and replays its matches. Times are never negative,
/// so their bits compare like integers, and that needs no branch.
Callee define_replay(Program& program) {
  return program.define(
      "replay", Linkage::Separate, void_type, {pointer_type, int_type, int_type}, [](Function& f) {
        const Value tree = f.argument(0);
        const auto time_at = [&](Value node) { return cell(int_type, tree, node * 2); };
        const auto clock_at = [&](Value node) { return cell(int_type, tree, node * 2 + 1); };
        const Cell node = f.local(f.argument(1));
        const Cell time = f.local(f.argument(2));
        const Cell clock = f.local(clock_at(node.get()).get());
        time_at(node.get()).set(time.get());
        f.loop([&] { return differs(node.get(), 1); },
               [&] {
                 const Value rival = node.get() ^ 1;
                 const Value rival_time = time_at(rival).get();
                 const Value rival_clock = clock_at(rival).get();
                 clock.set(select(time.get() < rival_time, clock.get(), rival_clock));
                 time.set(min(time.get(), rival_time));
                 node.set(node.get() >> 1);
                 time_at(node.get()).set(time.get());
                 clock_at(node.get()).set(clock.get());
               });
      });
}

void set_tick(const Frame& frame, ir::ClockId id, const ir::Calendar& calendar, Value number) {
  frame.clock(id, NumberWord).set(number);
  const Value next =
      number * sim::to_ticks(calendar.times.period) + sim::to_ticks(calendar.times.first);
  frame.clock(id, NextWord).set(next);
}

void catch_up(const Frame& frame, ir::ClockId id, const ir::Calendar& calendar, Value time) {
  frame.code.when(frame.clock(id, NextWord).get() < time, [&] {
    const Value periods =
        (time - sim::to_ticks(calendar.times.first)) / sim::to_ticks(calendar.times.period);
    set_tick(frame, id, calendar, unary(Opcode::Ceil, periods));
  });
}

/// The word whose time tells whether a clock may take part in an instant.
ClockWord tie_word(const ir::Clock& clock) {
  return std::holds_alternative<ir::Calendar>(clock.timing) ? NextWord : DueWord;
}

/// sim::Machine::takes_part, for a clock whose `tie_word` is not later than the instant.
void fire_if_tied(const Frame& frame, ir::ClockId id) {
  const ir::Clock& clock = frame.plan.network.clocks[id];
  if (const auto* timer = std::get_if<ir::Timer>(&clock.timing)) {
    frame.code.when(holds(frame, timer->enabled), [&] {
      restart(frame, id);
      execute(frame, clock.body);
    });
    return;
  }
  const auto& calendar = std::get<ir::Calendar>(clock.timing);
  catch_up(frame, id, calendar, frame.now().get() * sim::instant_start);
  frame.mark(frame.plan.updates, id);
  const Value next = frame.clock(id, NextWord).get();
  frame.code.when(next <= frame.now().get() * sim::instant_end, [&] {
    set_tick(frame, id, calendar, frame.clock(id, NumberWord).get() + 1);
    execute(frame, clock.body);
  });
}

}  // namespace

ClockWriter::ClockWriter(const Plan& plan, Program& program)
    : plan_(plan), exponential_(define_exponential_draw(program)), replay_(define_replay(program)) {
  for (ir::ClockId id = 0; id < plan.network.clocks.size(); ++id) {
    if (sim::can_tie(plan.network.clocks[id])) tying_.push_back(id);
  }
}

ClockWriter::Earliest ClockWriter::earliest(const Frame& frame) const {
  Earliest best{frame.code.real(forever), frame.code.integer(0)};
  if (plan_.tournament) {
    best = {cell(real_type, frame.state, *plan_.tournament + 2).get(),
            cell(int_type, frame.state, *plan_.tournament + 3).get()};
  }
  for (const ir::ClockId id : plan_.hot_clocks) {
    const Value due = frame.clock(id, DueWord).get();
    best.clock = select(due < best.time, frame.code.integer(id), best.clock);
    best.time = min(best.time, due);
  }
  return best;
}

void ClockWriter::fire(const Frame& frame, Value clock) const {
  const std::vector<ir::Clock>& clocks = plan_.network.clocks;
  const Callee alone = define_steps(plan_, frame.program, "fire", clocks.size(),
                                    [&](std::size_t i, const Frame& inner) {
                                      if (sim::can_tie(clocks[i])) return;
                                      restart(inner, static_cast<ir::ClockId>(i));
                                      execute(inner, clocks[i].body);
                                    });
  if (tying_.empty()) {
    frame.call_member(alone, clock);
    return;
  }
  std::vector<std::uint64_t> can_tie(clocks.size());
  for (const ir::ClockId id : tying_) can_tie[id] = 1;
  const Value table = frame.code.table(frame.program.add_table(can_tie));
  frame.code.when(
      differs(cell(int_type, table, clock).get(), 0), [&] { fire_ties(frame); },
      [&] { frame.call_member(alone, clock); });
}

void ClockWriter::fire_ties(const Frame& frame) const {
  const std::vector<ir::Clock>& clocks = plan_.network.clocks;
  const Value limit = frame.now().get() * sim::instant_end;
  if (plan_.is_inlined) {
    for (const ir::ClockId id : tying_) {
      const Value is_due = frame.clock(id, tie_word(clocks[id])).get() <= limit;
      const auto fire = [&] { fire_if_tied(frame, id); };
      if (plan_.leaves[id]) {
        frame.code.when_rarely(is_due, fire);
      } else {
        frame.code.when(is_due, fire);
      }
    }
    return;
  }
  std::vector<std::uint64_t> words;
  words.reserve(tying_.size());
  for (const ir::ClockId id : tying_) words.push_back(plan_.clock_word(id, tie_word(clocks[id])));
  const Value table = frame.code.table(frame.program.add_table(words));
  const Callee tied =
      define_steps(plan_, frame.program, "tie", tying_.size(),
                   [&](std::size_t i, const Frame& inner) { fire_if_tied(inner, tying_[i]); });
  frame.code.count(frame.code.integer(0), frame.code.integer(tying_.size()), 1, [&](Value i) {
    const Value time = cell(real_type, frame.state, cell(int_type, table, i).get()).get();
    frame.code.when(time <= limit, [&] { frame.call_member(tied, i); });
  });
}

void ClockWriter::update(const Frame& frame, ir::ClockId id) const {
  const Cell due = frame.clock(id, DueWord);
  const auto& timing = plan_.network.clocks[id].timing;
  if (const auto* calendar = std::get_if<ir::Calendar>(&timing)) {
    frame.code.when(
        holds(frame, calendar->needed),
        [&] {
          catch_up(frame, id, *calendar, frame.now().get());
          due.set(frame.clock(id, NextWord).get());
        },
        [&] { due.set(forever); });
  } else {
    update_timer(frame, id, std::get<ir::Timer>(timing));
  }
  if (const std::optional<std::size_t> leaf = plan_.leaves[id]) {
    const Value time = reinterpret(due.get(), Scalar::Int);
    const Value listed = cell(int_type, frame.state, *plan_.tournament + 2 * *leaf).get();
    frame.code.when(differs(time, listed), [&] {
      frame.code.call(replay_,
                      {offset(frame.state, *plan_.tournament), frame.code.integer(*leaf), time});
    });
  }
}

void ClockWriter::update_timer(const Frame& frame, ir::ClockId id, const ir::Timer& timer) const {
  Function& code = frame.code;
  const Cell due = frame.clock(id, DueWord);
  const Value now = frame.now().get();
  const auto draw = [&] { return draw_time(frame, exponential_, id); };
  if (timer.speed == ir::always) {
    code.when(
        holds(frame, timer.enabled),
        [&] { code.when(equal(due.get(), forever), [&] { due.set(now + draw()); }); },
        [&] { due.set(forever); });
    return;
  }
  const Cell old_speed = frame.clock(id, SpeedWord);
  const Cell left = frame.clock(id, LeftWord);
  const auto change_speed = [&](Value speed) {
    const Value old = old_speed.get();
    code.when(
        old < 0, [&] { left.set(draw()); },
        [&] { left.set(select(equal(old, 0), left.get(), max(due.get() - now, 0) * old)); });
    old_speed.set(speed);
    due.set(select(equal(speed, 0), code.real(forever), now + left.get() / speed));
  };
  code.when(
      holds(frame, timer.enabled),
      [&] {
        const Value speed = compute(frame, timer.speed, Scalar::Real);
        code.when(differs(speed, old_speed.get()), [&] { change_speed(speed); });
      },
      [&] {
        due.set(forever);
        old_speed.set(sim::no_time);
      });
}

}  // namespace ftm::jit
