#pragma once

#include <queue>
#include <vector>

#include "ir/network.h"

namespace ftm::ir {

/// The value of every expression of a network, kept up to date as its variables change.
class Valuation {
 public:
  /// In the initial state, with all draws failed.
  explicit Valuation(const Network& network);

  double operator[](ExprId id) const { return values_[index_of(id)]; }
  bool holds(ExprId event) const { return (*this)[event] != 0; }
  int variable(VariableId id) const { return variables_[id]; }

  void assign(VariableId id, int value);
  /// Gives a draw or a stopwatch its value.
  void change(ExprId id, double value);
  /// Back to the initial state.
  void reset();

 private:
  double compute(const Node& node);

  const Network& network_;
  std::vector<int> variables_;
  std::vector<double> values_;
  std::vector<double> initial_values_;
  /// For each variable its node, or `never` if nothing reads it.
  std::vector<ExprId> nodes_;
  std::vector<std::vector<ExprId>> users_;
  std::priority_queue<ExprId, std::vector<ExprId>, std::greater<>> outdated_;
  std::vector<double> operands_;
};

}  // namespace ftm::ir
