#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "frontend/syntax/expr.h"

// Statements as they are written. Whatever refers to a fault, alarm, task, crew or place is an
// expression, since it may reach into parts.
namespace ftm::frontend::syntax {

/// A statement with its place. For one with a block, the span ends before the block.
template <class... Forms>
struct Statement {
  ir::Span span;
  /// The `///` lines before it, without their marks, joined by line ends.
  std::string doc;
  std::variant<Forms...> form;

  template <class Form>
  const Form* as() const {
    return std::get_if<Form>(&form);
  }
};

/// A statement whose syntax error has been reported. Uses of the name that it seems to declare
/// should draw no further error, nor should the lack of what it may have been.
struct Broken {
  /// Its first word, such as `fault`, `fails` or `import`; may be misspelt or empty.
  std::string keyword;
  std::optional<Name> name;
};

/// `Door` or `doors.Door`; never empty.
struct Path {
  ir::Span span;
  std::vector<Name> names;
};

/// `Door` or `Door(supply: battery)`
struct TypeUse {
  ir::Span span;
  Path type;
  std::vector<Argument> arguments;
};

/// `const x = 1`, `param x: rate = 1 / h` or `param x ~ LAW`. In a component, only `const`.
struct Constant {
  /// `Open` is `param x: rate`, which has an invalid value and must be set.
  enum class Kind { Const, Param, Uncertain, Open };

  Kind kind = Kind::Const;
  Name name;
  std::optional<Name> type;
  Expr value;
};

// Actions

struct If;

/// `restore f, g to 2`. For `restore all` there are no targets.
struct Restore {
  std::vector<Expr> targets;
  std::optional<Expr> phase;
};
struct Pay {
  Expr amount;
};
struct Count {
  Name label;
};
struct Clear {
  std::vector<Expr> alarms;
};
struct Do {
  Expr task;
};

using Action = Statement<Broken, Restore, Pay, Count, Clear, Do, If>;

/// `else if` is an `otherwise` of one action.
struct If {
  Expr condition;
  std::vector<Action> then;
  std::vector<Action> otherwise;
};

// Members of components and policies

struct Fault {
  Name name;
  std::optional<Expr> size;
  Expr law;
  std::optional<Expr> dormant;
  std::optional<Expr> repair;
};

struct Gate {
  Name name;
  Expr event;
};

/// `part` or `coach`. The parser takes a coach outside a train too.
struct Part {
  bool coach = false;
  Name name;
  std::optional<Expr> size;
  TypeUse type;
};

struct FailsWhen {
  Expr event;
};

struct Alarm {
  Name name;
  Expr event;
  std::optional<Expr> detects;
  std::optional<Expr> after;
  std::optional<Expr> spurious;
  /// A name, number or string, as it is spelt.
  std::optional<Name> code;
};

struct Accelerate {
  std::vector<Expr> targets;
  Expr factor;
  std::optional<Expr> when;
};

struct Trigger {
  std::vector<Expr> targets;
  Expr when;
  std::optional<Expr> chance;
};

struct Restriction {
  enum class Kind { Sequence, Exclusive };

  Kind kind = Kind::Sequence;
  std::vector<Expr> events;
};

/// `common f, g ~ beta_factor(0.1)`
struct Common {
  std::vector<Expr> members;
  Expr model;
};

/// It never has both `every` and `when`, nor `from` without `every`.
struct Task {
  Name name;
  std::optional<Expr> every;
  std::optional<Expr> from;
  std::optional<Expr> when;
  std::optional<Expr> takes;
  bool offline = false;
  std::optional<Expr> crew;
  std::vector<Expr> replaces;
  std::vector<Action> actions;
};

struct Crew {
  Name name;
  Expr size;
};

/// `cost 500 EUR / h while EVENT`; without `while` it always runs.
struct RunningCost {
  Expr rate;
  std::optional<Expr> condition;
};

struct Usage {
  Expr speed;
};

struct Place {
  Name name;
  Expr tokens;
};

struct Transition {
  Name name;
  std::vector<Expr> inputs;
  std::vector<Expr> outputs;
  std::optional<Expr> law;
  std::optional<Expr> when;
  std::optional<Expr> weight;
  std::optional<Expr> priority;
};

struct Drop {
  std::vector<Name> tasks;
};

/// A component holds any but `Drop`; a policy only `Task`, `Crew`, `RunningCost` and `Drop`.
using Member =
    Statement<Broken, Constant, Fault, Gate, Part, FailsWhen, Alarm, Accelerate, Trigger,
              Restriction, Common, Task, Crew, RunningCost, Usage, Place, Transition, Drop>;

// Lines of studies

struct Measure {
  Name name;
  Expr value;
};
struct Require {
  Expr condition;
};
struct Vary {
  Path parameter;
  Expr values;
};
/// `minimize` or `maximize`
struct Objective {
  bool maximize = false;
  Expr value;
};

using StudyLine = Statement<Broken, Measure, Require, Vary, Objective>;

// Declarations

/// `import "other.ftm"` has a `file`, and `import std.doors` a `module`.
struct Import {
  /// The span of the file or module.
  ir::Span target;
  std::string file;
  std::vector<Name> module;
  std::optional<Name> alias;
};

/// `a: rate`, `b = 1.0` or `c: time = 1 h`; it has a type, a default or both.
struct Parameter {
  Name name;
  std::optional<Name> type;
  std::optional<Expr> default_value;
};

struct Component {
  bool train = false;
  Name name;
  std::vector<Parameter> parameters;
  std::vector<Member> members;
};

/// It has a `type`, a `base` or both.
struct Policy {
  Name name;
  std::optional<Path> type;
  std::optional<Path> base;
  std::vector<Member> members;
};

/// `a + b`: policies that apply together.
struct PolicySum {
  ir::Span span;
  std::vector<Path> policies;
};

struct Study {
  Name name;
  TypeUse subject;
  /// The alternatives to compare; empty without `under`.
  std::vector<PolicySum> under;
  std::vector<StudyLine> lines;
};

/// `time = ts`, `keep when depot == 0` or `offset = -1 h when board == "B"`. It has values, a
/// condition or both. The parser does not know which words there are.
struct LogEntry {
  Name word;
  std::vector<Expr> values;
  std::optional<Expr> when;
};

using LogLine = Statement<Broken, LogEntry>;

/// `log alarms from "logs/*.csv" { ... }`
struct Log {
  Name name;
  std::vector<Expr> files;
  std::vector<LogLine> lines;
};

using Declaration = Statement<Broken, Import, Constant, Component, Policy, Study, Log>;

struct File {
  ir::FileId id = 0;
  std::vector<Declaration> declarations;
};

}  // namespace ftm::frontend::syntax
