#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include "ir/network.h"

namespace ftm::ir::lowering {

/// The order of rules, and so of all that happens within an instant.
enum class Stage {
  InstantMoves,
  Gates,
  Activation,
  Onsets,
  Triggers,
  Transitions,
  InstantRepairs,
  Crews,
  Tasks,
  /// What holds only just after the instant.
  Afterwards,
  /// Forgetting what concerned this instant alone.
  Closing,
};

/// A network under construction. Variables are named `subject.aspect`.
class Builder {
 public:
  Network network;

  ExprPool& exprs() { return network.exprs; }

  VariableId add_variable(Variable variable);
  ExprId read(VariableId variable) { return exprs().leaf(Op::Variable, variable); }
  ExprId is(VariableId variable, int value);
  ExprId at_least(VariableId variable, int value);
  ExprId at_most(VariableId variable, int value);
  ExprId no(ExprId event) { return exprs().negation(event); }
  ExprId choose(ExprId event, ExprId then, ExprId otherwise);
  ExprId draw(double chance);

  Statement set(VariableId variable, int value);
  Statement step(VariableId variable, int by);

  void add_rule(Stage stage, Rule rule);
  ClockId add_clock(Clock clock);
  RewardId add_reward(Reward reward);

  /// Adds a timer, or for a law that takes no time a rule of `stage`; `body` must disable it.
  /// Returns the statements that make it forget its time: none where it has no memory.
  Block add_wait(const std::string& name, Span span, Timer timer, Block body, Stage stage);

  /// Executes `body` at each onset of the event, once the gates have settled.
  void on_onset(ExprId event, Span span, const Block& body);
  /// Lets the variables that watch the event bear its name.
  void name_event(ExprId event, const std::string& name) { names_.try_emplace(event, name); }
  /// A variable that becomes 1 at the event's first onset.
  VariableId first_onset(ExprId event, Span span);

  Network finish();

 private:
  struct Watch {
    Span span;
    Block body;
  };

  VariableId add_watch_variable(ExprId event, Span span, const char* aspect,
                                std::vector<std::string> captions);

  std::array<std::vector<Rule>, static_cast<std::size_t>(Stage::Closing) + 1> stages_;
  std::map<ExprId, Watch> watches_;
  std::map<ExprId, VariableId> first_onsets_;
  std::map<ExprId, std::string> names_;
};

void append(Block& block, const Block& more);

/// A branch, or less where the condition is constant or there is nothing to do.
Block branch(ExprId condition, Block then, Block otherwise = {});

}  // namespace ftm::ir::lowering
