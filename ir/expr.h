#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <vector>

namespace ftm::ir {

/// Every value is a number; an event is 1 while it holds and 0 otherwise, so `Add` counts events.
enum class Op : std::uint8_t {
  Constant,

  // Only in a Model. `index` is the fault.
  Failed,
  Phase,
  /// The age is compared with `value`.
  AgeAtLeast,
  AgeAbove,
  /// Only in a Model. `index` is the place.
  Tokens,

  // Only in a Model: gates with a memory. `index` is an entry of the table named.
  PriorityAnd,  ///< Model::priority_gates; the operands are the inputs.
  PriorityOr,   ///< Model::priority_gates; the operands are the inputs.
  Spare,        ///< Model::spares; the operands are the failures of its units.
  Signal,       ///< Model::signals; the operand is the event that it follows.

  /// Only in a Model. Equal to its operand, the `fails when` of part `index`, except that
  /// unavailability also counts the time for which that part is offline.
  PartFailure,
  /// Only in the conditions of actions and statements. A fresh draw that succeeds with the chance
  /// given by the operand. `index` tells the draws of one condition apart.
  Chance,
  /// Only in a Network. `index` is the variable.
  Variable,
  /// Only in the formulas of a Scenario. `index` is the question.
  Answer,

  Not,
  And,
  Or,
  /// An odd number of the operands hold.
  Xor,
  /// `index` or more of the operands hold.
  AtLeast,
  /// `index` neighbouring operands all hold.
  Adjacent,

  Less,
  LessEqual,
  Equal,

  Add,  ///< Any number of operands, like Min and Max.
  Subtract,
  Multiply,
  Divide,
  Power,
  Min,
  Max,
  Exp,
  Ln,
  Sqrt,
  Abs,
  /// Operand 0 is a whole number from 1, and picks one of the others.
  Select,
};

/// A node's operands have smaller ids than the node, so a loop in order of id replaces recursion.
enum class ExprId : std::uint32_t {};

constexpr std::size_t index_of(ExprId id) { return static_cast<std::size_t>(id); }
constexpr ExprId expr_id(std::size_t index) { return static_cast<ExprId>(index); }

/// The constants 0 and 1, which every pool has.
constexpr ExprId never{0};
constexpr ExprId always{1};

struct Node {
  Op op = Op::Constant;
  std::uint32_t index = 0;
  double value = 0;
  std::vector<ExprId> operands;

  bool operator==(const Node&) const = default;
};

/// A graph of expressions in which equal nodes are one node.
class ExprPool {
 public:
  ExprPool();

  /// Adds the node after folding constants and other local identities, so the result may be
  /// another kind of node. References to nodes do not survive this.
  ExprId add(Node node);

  ExprId constant(double value) { return add({.value = value}); }
  ExprId leaf(Op op, std::uint32_t index) { return add({.op = op, .index = index}); }
  ExprId apply(Op op, std::vector<ExprId> operands, std::uint32_t index = 0) {
    return add({.op = op, .index = index, .operands = std::move(operands)});
  }
  ExprId negation(ExprId event) { return apply(Op::Not, {event}); }
  ExprId all(std::vector<ExprId> events) { return apply(Op::And, std::move(events)); }
  ExprId any(std::vector<ExprId> events) { return apply(Op::Or, std::move(events)); }

  const Node& operator[](ExprId id) const { return nodes_[index_of(id)]; }
  std::size_t size() const { return nodes_.size(); }
  std::optional<double> constant_value(ExprId id) const;

  /// The roots and all the nodes below them, operands first. Nodes for which `is_boundary` holds
  /// are listed but not entered.
  std::vector<ExprId> cone(std::span<const ExprId> roots,
                           const std::function<bool(const Node&)>& is_boundary = {}) const;
  std::vector<ExprId> cone(ExprId root) const { return cone({&root, 1}); }

 private:
  std::optional<ExprId> fold(Node& node);
  std::optional<ExprId> fold_junction(Node& node);
  std::optional<ExprId> fold_parity(Node& node);
  std::optional<ExprId> fold_vote(Node& node);
  ExprId intern(Node node);

  std::vector<Node> nodes_;
  /// Open addressing; each slot holds an id plus 1, or 0.
  std::vector<std::uint32_t> slots_;
};

/// Whether the node's value follows from its operands' values alone.
constexpr bool is_pure(Op op) { return op == Op::Constant || op >= Op::Not; }

/// Whether nodes of this kind are always 0 or 1.
bool is_event(Op op);

/// The value of a pure node, given those of its operands.
double evaluate(const Node& node, std::span<const double> operands);

}  // namespace ftm::ir
