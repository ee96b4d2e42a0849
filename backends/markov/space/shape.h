#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "backends/markov/space/net.h"
#include "backends/markov/space/packing.h"

namespace ftm::markov {

/// The pairs (i, image of i) that differ.
using Permutation = std::map<std::uint32_t, std::uint32_t>;

/// A net as a graph that keeps no order which cannot matter, and also leaves out the order of the
/// rules and the start. Equal nodes are one node, and the first nodes are the variables.
class Shape {
 public:
  explicit Shape(const Net& net);

  /// The work of one call of refine() for each round, or of rules_under().
  double cost() const { return cost_; }

  /// Colours that tell variables apart by their ranges alone.
  std::vector<Word> first_colours() const;
  /// Splits the colours of the variables by their surroundings until that splits no more. Renaming
  /// that keeps the shape and the given colours keeps the new ones. Returns the number of rounds.
  std::size_t refine(std::vector<Word>& colours, std::size_t most_rounds) const;

  /// If renaming the variables leaves the shape as it is, what that does to the rules.
  std::optional<Permutation> rules_under(const Permutation& renaming) const;

 private:
  using NodeId = std::uint32_t;
  enum class Kind : std::uint8_t { Variable, Expr, Assign, Earn, Branch, Group, Timer, Tick, Rule };

  struct Node {
    Kind kind = Kind::Group;
    /// Else the children are kept sorted.
    bool is_ordered = true;
    std::vector<double> label;
    std::vector<NodeId> children;

    auto operator<=>(const Node&) const = default;
  };

  /// A statement's node, and the variables that it reads and writes.
  struct Step {
    NodeId node = 0;
    std::vector<ir::VariableId> reads;
    std::vector<ir::VariableId> writes;
  };

  NodeId add(Node node);
  NodeId of(ir::ExprId id) const { return exprs_[ir::index_of(id)]; }
  void add_exprs(const Net& net);
  Step add_statement(const ir::ExprPool& exprs, const ir::Statement& statement);
  Step add_block(const ir::ExprPool& exprs, const ir::Block& block);
  Step add_sequence(const std::vector<Step>& steps);

  std::size_t variables_;
  std::map<Node, NodeId> ids_;
  /// Children first, and the root last.
  std::vector<const Node*> nodes_;
  /// A hash of each node without its children.
  std::vector<Word> seeds_;
  std::vector<NodeId> exprs_;
  std::map<NodeId, std::uint32_t> rule_at_;
  double cost_ = 0;
};

}  // namespace ftm::markov
