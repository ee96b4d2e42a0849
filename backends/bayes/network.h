#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "backends/common/responses.h"
#include "ir/expr.h"
#include "ir/law.h"

// A hybrid Bayesian network: times and parameters are continuous, and the rest is discrete.
namespace ftm::bayes {

/// Thrown wherever the engine finds that it does not apply. No place means the question's.
struct Refused {
  ir::Span span;
  std::string reason;
};

/// Parents have smaller ids than their children.
using NodeId = std::uint32_t;

/// The constant times, which every network has.
constexpr NodeId at_start = 0;
constexpr NodeId at_no_time = 1;

/// A law whose numbers may follow parameters.
struct Recipe {
  /// With the parameters at ordinary values.
  ir::Law law;
  /// One for each of its numbers, or none.
  std::vector<backends::Response> responses;

  /// Those that it reads, in order.
  std::vector<std::size_t> parameters() const;
  ir::Law at(std::span<const double> values) const;
  bool operator==(const Recipe&) const = default;
};

/// A clock runs at one speed until its switch comes, and at another from then on.
struct Speeds {
  double before = 1;
  double after = 1;
};

struct Node {
  enum class Kind {
    /// The time at which a clock has used up a draw from `recipe`. Its parents are the switch, if
    /// there is one, and the parameters of the recipe.
    Wait,
    /// Like Wait, with parent 0 as the switch and parent 1 as the draw. No speed is above 1.
    Retime,
    Earlier,
    Later,
    /// Parent 0 if parent 1 holds, and else never.
    Keep,
    Copy,

    /// The normal score of an uncertain parameter.
    Parameter,

    /// Whether parent 0 comes no later than parent 1. Its last two states are guesses, for times
    /// in one interval.
    Order,
    /// Whether its parent has come by `time`.
    Holds,
    /// A function of discrete parents.
    Combine,
  };

  Kind kind = Kind::Wait;
  ir::Span span;
  std::vector<NodeId> parents;

  Recipe recipe;
  Speeds speeds;
  bool has_switch = false;
  /// It may come in the same instant as another time, and yet after it.
  bool lags = false;
  /// Order: the two may be the very same time, as that of a shared event.
  bool may_tie = false;
  /// Its time is needed in full, not just between which of the question's times it lies.
  bool is_fine = false;

  std::size_t parameter = 0;
  double time = 0;
  /// The value of each state of a discrete node.
  std::vector<double> values;
  /// Combine: the state for each row of the parents' states, of which the last changes fastest.
  std::vector<std::uint32_t> outcomes;

  bool is_time() const { return kind < Kind::Parameter; }
  bool is_discrete() const { return kind > Kind::Parameter; }
  bool is_clock() const { return kind == Kind::Wait || kind == Kind::Retime; }
};

using Network = std::vector<Node>;

/// Adds nodes, after folding constants. Only clocks are new each time.
class NetworkBuilder {
 public:
  NetworkBuilder();

  const Node& operator[](NodeId id) const { return nodes_[id]; }
  std::size_t size() const { return nodes_.size(); }

  NodeId wait(ir::Span span, Recipe recipe, NodeId switch_time = at_start, Speeds speeds = {0, 1});
  NodeId retime(ir::Span span, NodeId switch_time, NodeId draw, Speeds speeds);
  NodeId earlier(NodeId a, NodeId b);
  NodeId later(NodeId a, NodeId b);
  NodeId keep(NodeId time, NodeId condition);
  NodeId lagging(ir::Span span, NodeId time);

  NodeId constant(double value);
  NodeId order(ir::Span span, NodeId first, NodeId second);
  NodeId holds(NodeId time, double by);
  /// `b` may be a constant, for a function of one node.
  NodeId combine(NodeId a, NodeId b, const std::function<double(double, double)>& function);

  /// A constant time as a node of its own, so that it links nothing; any other node as it is.
  NodeId distinct(NodeId time);

  /// The roots and their ancestors. The roots get their new ids. `fine` is among them, or is a
  /// constant time. Where a coarse node reads a fine one, a coarse copy comes between.
  Network finish(std::vector<NodeId>& roots, NodeId fine) const;

 private:
  NodeId add(Node node);
  NodeId shared(Node node);

  Network nodes_;
  std::map<std::tuple<Node::Kind, std::vector<NodeId>, double, std::size_t>, NodeId> known_;
};

}  // namespace ftm::bayes
