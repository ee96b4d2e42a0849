#pragma once

#include <map>
#include <string>
#include <vector>

#include "ir/network.h"

namespace ftm::exports {

/// New values for variables, all computed from the old ones.
using Update = std::map<ir::VariableId, ir::ExprId>;

struct Destination {
  /// In a command its rate, and at the start its chance.
  ir::ExprId weight = ir::always;
  Update update;
};

struct Command {
  std::string name;
  ir::ExprId guard = ir::always;
  /// Their rates never add up to 0; for that, one may have no update.
  std::vector<Destination> destinations;
};

/// What a question reads: an event, or else a total.
struct Watched {
  ir::Question question;
  /// For a row of `causes`.
  std::string row;
  ir::ExprId event = ir::never;
  /// What the total gains in an hour, on average, and at the start.
  ir::ExprId rate = ir::never;
  double opening = 0;
};

/// A continuous-time Markov chain in guarded commands, without steps that take no time.
struct Chain {
  /// Holds the expressions, and declares the variables.
  ir::Network network;
  /// Those that the chain still has, in an order that suits decision diagrams.
  std::vector<ir::VariableId> variables;
  /// Each gives every variable a constant, with a constant chance.
  std::vector<Destination> starts;
  std::vector<Command> commands;
  std::vector<Watched> watched;

  /// All its expressions.
  std::vector<ir::ExprId> roots() const;
};

/// If all questions are about first passages, the chain stops once they are answered.
/// Throws Inexpressible.
Chain make_chain(ir::Network network);

}  // namespace ftm::exports
