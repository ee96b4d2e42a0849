#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "ir/expr.h"
#include "ir/law.h"
#include "ir/question.h"
#include "ir/span.h"

// A component with all its parts and policies, flattened. Names are full paths (`door[2].drive`),
// times are hours, and each table is in order of declaration.
namespace ftm::ir {

/// An instance of a component. Part 0 is the root, and a parent comes before its parts.
struct Part {
  std::string name;
  std::string type;
  Span span;
  std::optional<PartId> parent;
};

struct Phase {
  /// Empty unless the model names it.
  std::string name;
  /// The time spent in this phase.
  Law law;
};

struct Fault {
  std::string name;
  std::string description;
  Span span;
  PartId part = 0;
  /// All but the failed one. An Erlang law has an exponential phase for each stage.
  std::vector<Phase> phases;
  double dormancy = 1;
  std::optional<Law> repair;

  int failed_phase() const { return static_cast<int>(phases.size()) + 1; }
};

/// A common cause: it fails all its members at once, and can strike again once one is restored.
/// The members' own laws hold only their independent share.
struct Shock {
  std::string name;
  Span span;
  Law law;
  std::vector<FaultId> members;
};

/// A name for an event, kept for printing and export.
struct Gate {
  std::string name;
  std::string description;
  Span span;
  PartId part = 0;
  ExprId event = never;
};

struct PriorityGate {
  std::string name;
  Span span;
};

struct Spare {
  std::string name;
  Span span;
  /// For each unit, primary first: the part, if the unit is a whole part.
  std::vector<std::optional<PartId>> parts;
};

/// Follows an event. At each onset it is raised with `chance`, after `delay` if the event still
/// holds, and it drops when the event ends.
struct Signal {
  enum class Kind { Alarm, Delay, LeadTo };

  Kind kind = Kind::Alarm;
  std::string name;
  Span span;
  double chance = 1;
  std::optional<Law> delay;
  double spurious_rate = 0;
  /// An alarm's code in logs.
  std::string code;
};

struct Acceleration {
  Span span;
  std::vector<FaultId> faults;
  /// Never negative.
  ExprId factor = always;
  ExprId when = always;
};

struct Trigger {
  Span span;
  std::vector<FaultId> faults;
  ExprId when = never;
  double chance = 1;
};

/// A fault waits in its last working phase for as long as its failure would break the rule.
/// The events read no signal and no age.
struct Restriction {
  enum class Kind { Sequence, Exclusive };

  Kind kind = Kind::Sequence;
  Span span;
  std::vector<ExprId> events;
};

struct Action;

struct Restore {
  FaultId fault = 0;
  int phase = 1;
};
struct Pay {
  ExprId amount = never;
};
struct Count {
  LabelId label = 0;
};
struct Clear {
  /// The Op::Signal node of an alarm.
  ExprId alarm = never;
};
struct Request {
  TaskId task = 0;
};
struct Decide {
  ExprId condition = never;
  std::vector<Action> then;
  std::vector<Action> otherwise;
};

struct Action {
  std::variant<Restore, Pay, Count, Clear, Request, Decide> form;
};

struct OnRequest {};
/// Due at `first`, `first + period`, ...
struct Periodic {
  double first = 0;
  double period = 0;
  bool operator==(const Periodic&) const = default;
};
/// Due after each of a series of independent times, which starts with `first` if there is one.
struct Renewal {
  Law law;
  std::optional<double> first;
};
struct OnOnset {
  ExprId event = never;
};

struct Task {
  std::string name;
  Span span;
  PartId part = 0;
  std::variant<OnRequest, Periodic, Renewal, OnOnset> schedule;
  std::optional<Law> duration;
  bool offline = false;
  std::optional<CrewId> crew;
  std::vector<TaskId> replaces;
  std::vector<Action> actions;
};

struct Crew {
  std::string name;
  Span span;
  int size = 1;
};

struct RunningCost {
  Span span;
  PartId part = 0;
  /// Money an hour.
  ExprId rate = never;
  ExprId when = always;
};

struct Place {
  std::string name;
  std::string description;
  Span span;
  PartId part = 0;
  /// At the start.
  int tokens = 0;
};

/// Enabled while `when` holds and its inputs have their tokens. It fires one at a time, and
/// forgets its time when it is disabled.
struct Transition {
  std::string name;
  std::string description;
  Span span;
  PartId part = 0;
  /// A place is listed once for each token.
  std::vector<PlaceId> inputs;
  std::vector<PlaceId> outputs;
  ExprId when = always;
  /// Without one it is immediate: of those with the highest priority, one is drawn by weight.
  std::optional<Law> law;
  double weight = 1;
  int priority = 0;
};

struct Uncertainty;

struct Model {
  /// The name of the root's type.
  std::string name;
  ExprPool exprs;
  /// The root's `fails when`, or `never`.
  ExprId top = never;

  std::vector<Part> parts;
  std::vector<Fault> faults;
  std::vector<Shock> shocks;
  std::vector<Gate> gates;
  std::vector<PriorityGate> priority_gates;
  std::vector<Spare> spares;
  std::vector<Signal> signals;
  std::vector<Acceleration> accelerations;
  std::vector<Trigger> triggers;
  std::vector<Restriction> restrictions;
  std::vector<Task> tasks;
  std::vector<Crew> crews;
  std::vector<RunningCost> running_costs;
  std::vector<Place> places;
  std::vector<Transition> transitions;
  std::vector<std::string> labels;
  /// Null unless the model reads uncertain parameters.
  std::shared_ptr<const Uncertainty> uncertainty;

  /// Passes keep their number, order and answers, and nothing else.
  std::vector<Question> questions;
};

}  // namespace ftm::ir
