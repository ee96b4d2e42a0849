#pragma once

#include <string>
#include <vector>

#include "ir/network.h"

namespace ftm::exports {

/// The declarations of an UPPAAL model, and the names that its automata and queries use.
struct UppaalCode {
  /// It has `now`, `due[]`, `start()` and `fire(id)`, and for the observer `checkpoint[]`,
  /// `checkpoints`, `observed` and `observe()`.
  std::string declarations;
  /// The invariant that gives each price its rate.
  std::string prices;
  /// An identifier for each clock's automaton.
  std::vector<std::string> automata;

  struct Query {
    std::string formula;
    std::string comment;
  };
  std::vector<Query> queries;
};

/// Throws Inexpressible.
UppaalCode uppaal_code(ir::Network network);

}  // namespace ftm::exports
