#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "backends/export/petri/net.h"
#include "ir/network.h"

// The stages of lowering a model to a Petri net.
namespace ftm::exports {

/// A network whose clocks and rules have ranks: of those that are due, the highest goes first.
struct RankedNetwork {
  ir::Network network;
  std::vector<double> clock_ranks;
  std::vector<double> rule_ranks;
  /// Among rules of one rank, one is drawn by weight.
  std::vector<double> rule_weights;
  /// For each clock, the rank at which it is seen to be enabled or disabled.
  std::vector<double> review_ranks;
};

/// The model's own transitions keep their names, laws and weights, without the bookkeeping that
/// the engines need.
RankedNetwork ranked_network(ir::Model model, const ir::PipelineOptions& passes);

/// Leaves only timers that one transition can stand for. Any other, and each of `restarted`, gets
/// a variable that says which part of its law is running.
void simplify_timers(RankedNetwork& ranked, const std::set<ir::ClockId>& restarted);

/// A transition over the network's variables.
struct Firing {
  std::string name;
  std::optional<ir::Law> law;
  /// The speed of a timer, or else the weight.
  ir::ExprId odds = ir::always;
  double rank = 0;
  /// It is enabled while these variables have these values and the guard holds.
  std::map<ir::VariableId, int> known;
  ir::ExprId guard = ir::always;
  /// In terms of the values before it.
  std::map<ir::VariableId, ir::ExprId> values;
  std::set<ir::ClockId> restarts;
};

/// Its `restarts` are those that being disabled does not bring about anyway. Adds variables.
std::vector<Firing> firings_of(RankedNetwork& ranked);

/// Drops those that can never happen, and finds values that let arcs stand for updates. It changes
/// nothing if there are too many states to tell.
void prune_firings(const ir::Network& network, std::vector<Firing>& firings);

/// Gives the variables places.
PetriNet with_places(ir::Network& network, const std::vector<Firing>& firings, Multiplicities arcs);

/// The operands of nested Ands, or else the event alone.
std::vector<ir::ExprId> conjuncts_of(const ir::ExprPool& exprs, ir::ExprId event);

/// The expression with other expressions in place of some nodes.
ir::ExprId with_replaced(ir::ExprPool& exprs, ir::ExprId expr,
                         const std::map<ir::ExprId, ir::ExprId>& replacements);

/// In the language of ORIS, as a condition or as a number. Variables are places.
std::string formula_text(const ir::ExprPool& exprs, ir::ExprId root, bool is_condition,
                         const std::vector<PetriPlace>& places);

}  // namespace ftm::exports
