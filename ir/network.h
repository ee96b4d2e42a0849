#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "ir/expr.h"
#include "ir/law.h"
#include "ir/model.h"
#include "ir/span.h"

// A network of priced stochastic timed automata over shared integer variables.
//
// A run executes `start` at time 0 and settles. Then, instant by instant:
//   1. The clocks that are due fire in order. One that an earlier body has disabled or restarted
//      does not.
//   2. The network settles: the first rule whose guard holds fires, until no guard holds.
//   3. Each clock is brought up to date. A disabled one forgets its time, and an enabled one
//      without a time draws one.
// Probes read the settled state, so a value at T includes all that happens at T.
namespace ftm::ir {

using VariableId = std::uint32_t;
using ClockId = std::uint32_t;
using RewardId = std::uint32_t;

/// Reads the hours since it was last assigned, or since the last of these ticks before the present
/// instant if that is later. Only conditions read it, and only a network for simulation has one.
struct Stopwatch {
  std::vector<Periodic> resets;
};

struct Variable {
  std::string name;
  Span span;
  int min = 0;
  int max = 1;
  int initial = 0;
  /// What a timeline says when the variable takes each value from `min` on. Changes to a value
  /// without a text are bookkeeping.
  std::vector<std::string> captions;
  std::optional<Stopwatch> stopwatch;
};

struct Statement;
using Block = std::vector<Statement>;

struct Assign {
  VariableId variable = 0;
  ExprId value = never;
};
/// Makes a timer forget its time.
struct Restart {
  ClockId clock = 0;
};
struct Earn {
  RewardId reward = 0;
  ExprId amount = always;
};
/// The only place for Op::Chance nodes. Each is drawn once each time that the branch is executed.
struct Branch {
  ExprId condition = never;
  Block then;
  Block otherwise;
};

struct Statement {
  std::variant<Assign, Restart, Earn, Branch> form;
};

/// The durations above `from`, up to and including `to`.
struct Window {
  double from = 0;
  double to = forever;
};

/// Draws a time from `law` and uses it up at `speed`, which may be 0. Once fired it has no time.
struct Timer {
  /// Never Probability, and never surely 0.
  Law law;
  ExprId enabled = always;
  ExprId speed = always;
  /// Only in a network for simulation: the time is drawn on the condition that it lies in here.
  std::optional<Window> window;
};

/// Fires at fixed times, whatever the state; `times.first` is positive.
struct Calendar {
  Periodic times;
  /// A promise that engines may ignore: while this is false, a tick at which no other clock fires
  /// changes nothing.
  ExprId needed = always;
};

struct Clock {
  std::string name;
  Span span;
  std::variant<Timer, Calendar> timing;
  Block body;
};

/// A step that takes no time.
struct Rule {
  std::string name;
  Span span;
  ExprId guard = never;
  Block body;
};

/// An amount that is earned at fixed times, whatever the state.
struct Fee {
  Periodic times;
  double amount = 0;
};

/// A total that grows by Earn statements, at `rate` an hour, and by its fees.
struct Reward {
  std::string name;
  ExprId rate = never;
  std::vector<Fee> fees;
};

/// The time at which a variable becomes 1. It never goes back.
struct Passage {
  VariableId reached = 0;
};
/// The value of an event at a time.
struct Snapshot {
  ExprId event = never;
};
/// The sum of rewards up to a time. For Causes each is a row of that name; else there is one.
struct Total {
  std::vector<RewardId> rewards;
};

/// What to watch for one question. Unreliability, Mttf and TimeTo have a Passage, Unavailability
/// a Snapshot, and the others a Total: for MeanUnavailability, of the time that the event holds.
/// `complement` is the engine's to apply.
struct Probe {
  /// Its event, labels and tasks refer to the Model, and are of no use here.
  Question question;
  std::variant<Passage, Snapshot, Total> watch;
};

struct Network {
  std::string name;
  ExprPool exprs;
  std::vector<Variable> variables;
  Block start;
  std::vector<Clock> clocks;
  std::vector<Rule> rules;
  std::vector<Reward> rewards;
  /// One for each question of the model, in order.
  std::vector<Probe> probes;
};

}  // namespace ftm::ir
