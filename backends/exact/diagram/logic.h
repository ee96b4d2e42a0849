#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "ir/independence.h"

namespace ftm::exact {

/// Twice the number of a node, plus 1 if it is negated. Node 0 is the constant `no`. Both Logic
/// and the decision diagrams refer to their nodes in this way.
using Edge = std::uint32_t;

constexpr Edge no = 0;
constexpr Edge yes = 1;

constexpr std::uint32_t node_of(Edge edge) { return edge >> 1; }
constexpr Edge edge_to(std::size_t node) { return static_cast<Edge>(node << 1); }
constexpr Edge sign_of(Edge edge) { return edge & 1; }
constexpr Edge negated(Edge edge) { return edge ^ 1; }

struct Gate {
  enum class Kind : std::uint8_t { Constant, Variable, And, Xor, AtLeast, Adjacent };

  Kind kind = Kind::Constant;
  /// The variable, or how many operands must hold.
  std::uint32_t index = 0;
  std::vector<Edge> operands;

  bool operator==(const Gate&) const = default;
};

/// Boolean gates over independent variables, operands first. Equal gates are one gate, constants
/// are folded, and an Or is a negated And.
class Logic {
 public:
  Logic();

  Edge add(Gate gate);
  Edge variable(std::uint32_t index) { return add({Gate::Kind::Variable, index}); }
  Edge all(std::vector<Edge> operands) { return add({Gate::Kind::And, 0, std::move(operands)}); }
  Edge any(std::vector<Edge> operands);
  /// An operand may be repeated, and then counts each time.
  Edge at_least(std::uint32_t count, std::vector<Edge> operands) {
    return add({Gate::Kind::AtLeast, count, std::move(operands)});
  }

  const Gate& operator[](std::size_t node) const { return gates_[node]; }
  std::size_t size() const { return gates_.size(); }

 private:
  Edge add_conjunction(Gate gate);
  Edge add_parity(Gate gate);
  Edge add_vote(Gate gate);
  Edge intern(Gate gate);

  std::vector<Gate> gates_;
  std::vector<std::uint32_t> slots_;
  /// For each edge, the latest conjunction in which it was met.
  std::vector<std::uint32_t> met_in_;
  std::uint32_t conjunctions_ = 0;
};

/// One function. Its Logic holds only the gates below the root, which is the last.
struct Function {
  Logic logic;
  Edge root = no;
};

Function cone_of(const Logic& logic, Edge root);
Function cone_of(Logic&& logic, Edge root);

/// The graph of a function that is not constant: vertex `i` is node `i + 1`.
ir::Dag dag_of(const Function& function);

}  // namespace ftm::exact
