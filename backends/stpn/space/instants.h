#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "backends/stpn/meter.h"
#include "backends/stpn/space/stages.h"
#include "ir/valuation.h"

namespace ftm::stpn {

/// The values of the variables, and then for each clock the number of its present leg.
using State = std::vector<int>;

/// Stands for a leg that has begun within this instant, so that it has no time yet.
constexpr int fresh_leg(int leg) { return -1 - leg; }

/// One way in which an instant can end.
struct Ending {
  Real chance = 0;
  /// For each reward what it earns, times the chance.
  std::map<ir::RewardId, Real> earnings;
};

using Endings = std::map<State, Ending>;

/// Works out all that can come of an instant, as ir/network.h describes it.
class Instants {
 public:
  /// Nothing is followed past the moment at which `goal` becomes 1.
  Instants(const ir::Network& network, const std::vector<std::vector<Leg>>& legs,
           std::optional<ir::VariableId> goal, Meter& meter);

  /// Both throw ir::ModelError for a loop that takes no time. `due` is in order.
  Endings start();
  Endings fire(const State& state, std::span<const ir::ClockId> due);

  /// The values of all expressions in the state, until the next call.
  const ir::Valuation& values_in(const State& state);
  const ir::Valuation& values() const { return values_; }

 private:
  Endings end_leg(Endings before, ir::ClockId clock);
  Endings execute(Endings before, const ir::Block& block);
  void execute(const ir::Statement& statement, State state, Ending ending, Endings& after);
  Real chance_of(ir::ExprId condition, bool outcome);
  Endings settle(Endings unsettled);
  [[noreturn]] static void report_loop(const ir::Rule& rule);

  const ir::Network& network_;
  const std::vector<std::vector<Leg>>& legs_;
  std::optional<ir::VariableId> goal_;
  Meter& meter_;
  ir::Valuation values_;
  std::map<ir::ExprId, std::vector<ir::ExprId>> draws_;
};

}  // namespace ftm::stpn
