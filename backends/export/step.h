#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "backends/export/diagrams.h"

namespace ftm::exports {

/// What holds in every settled state of a network, and how its rules hang together.
struct Settled {
  /// The network has plain operators only.
  explicit Settled(ir::Network& network);

  /// The expression without the variables that others decide.
  ir::ExprId reduce(ir::ExprPool& exprs, ir::ExprId expr) const;

  /// For each variable that others decide, such as a flag that is always lowered again, its value.
  std::vector<std::optional<ir::ExprId>> implied;
  /// For each rule, the variable that it keeps equal to an event.
  std::vector<std::optional<std::pair<ir::VariableId, ir::ExprId>>> mirrors;
  /// For each variable, the rules whose guards read it.
  std::vector<std::vector<std::size_t>> readers;
  /// An order of the variables that keeps related ones together, and each one's place in it.
  std::vector<ir::VariableId> order;
  std::vector<std::uint32_t> ranks;
};

/// What a step has done, in terms of the settled state before it and of its own draws.
struct Effect {
  std::map<ir::VariableId, ir::ExprId> values;
  std::map<ir::RewardId, ir::ExprId> earnings;

  bool operator==(const Effect&) const = default;
};

/// An effect without draws, and its chance.
struct Outcome {
  ir::ExprId chance = ir::always;
  Effect effect;
};

/// Executes a block and the settling after it, for all states at once. Branches are merged into
/// conditional values, so the work does not grow with the number of states or of paths.
class Step {
 public:
  /// From any settled state in which `guard` holds.
  Step(ir::Network& network, const Settled& settled, ir::ExprId guard);

  /// Throws TooIntricate, and Inexpressible if the rules may never come to rest.
  std::vector<Outcome> outcomes(const ir::Block& block, Effect before = {});

  /// Whether two expressions agree in all the states that the step starts from.
  bool agree(ir::ExprId a, ir::ExprId b);
  /// Clamps the values that could leave their ranges in some state, even one that cannot be
  /// reached, in which `enabled` holds. PRISM asks for that.
  void keep_in_range(Effect& effect, ir::ExprId enabled);
  ir::ExprId value_after(const Effect& effect, ir::ExprId expr);
  std::size_t work() const { return diagrams_.work(); }

 private:
  ir::ExprId value_before(ir::VariableId variable);
  ir::ExprId shortest(ir::ExprId expr, ir::ExprId path);
  Diagrams::Id care_for(ir::ExprId path);
  void execute(const ir::Block& block, Effect& effect, ir::ExprId path);
  ir::ExprId with_fresh_draws(ir::ExprId condition);
  /// Until none of the first `rules` can fire.
  void settle(std::size_t rules, Effect& effect, ir::ExprId path, int depth);
  std::optional<std::size_t> next_rule(const Effect& effect, std::size_t from) const;
  Effect merge(ir::ExprId condition, const Effect& then, const Effect& otherwise, ir::ExprId path);
  void tidy(Effect& effect);
  std::vector<Outcome> split_on_draws(Effect effect);

  ir::Network& network_;
  ir::ExprPool& exprs_;
  const Settled& settled_;
  Diagrams diagrams_;
  /// The guard, and that the rules looked at so far were at rest. The first `assumed_` are in
  /// `known_`.
  std::vector<ir::ExprId> assumptions_;
  std::size_t assumed_ = 0;
  Diagrams::Id known_ = Diagrams::one;
  std::set<std::size_t> rules_at_rest_;
  std::uint32_t draws_ = 0;
  std::size_t firings_ = 0;
};

}  // namespace ftm::exports
