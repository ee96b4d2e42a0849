#pragma once

#include <algorithm>
#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "backends/sampling/simulator.h"
#include "backends/sim/conventions.h"
#include "ir/network.h"
#include "ir/valuation.h"
#include "runtime/distribution.h"

namespace ftm::sim {

/// For each clock the sampler of its law, or null for a calendar.
using Samplers = std::vector<std::unique_ptr<runtime::Sampler>>;

Samplers make_samplers(const ir::Network& network);

/// Its place in a sorted list.
template <class Id>
std::optional<std::size_t> place_among(const std::vector<Id>& ids, Id id) {
  const auto found = std::ranges::lower_bound(ids, id);
  if (found == ids.end() || *found != id) return std::nullopt;
  return static_cast<std::size_t>(found - ids.begin());
}

/// Executes one run at a time, step by step as ir/network.h describes it.
class Machine {
 public:
  Machine(const ir::Network& network, const sampling::Recording& recording,
          const Samplers& samplers);

  /// Fills the row. Returns false if `stop` cut the run short.
  bool run(const runtime::RandomStream& random, std::span<double> row,
           const std::atomic<bool>& stop);

  /// When the last run ended, or the present time of a run, in hours.
  double hours() const;

  /// For the open clocks and constants of the recording.
  const sampling::Inputs* inputs = nullptr;
  std::function<void(ir::VariableId, int value)> on_change;
  std::function<void(ir::RewardId, double amount)> on_earn;

 private:
  struct ClockState {
    double due = ir::forever;
    /// Timers: the speed that `due` assumes, or `no_time`; and at speed 0, the time left.
    double speed = no_time;
    double left = 0;
    /// Calendars: the first tick that may still lie ahead, its number from 0, and the grid.
    double next = 0;
    double number = 0;
    ir::Periodic grid;
  };

  struct Account {
    double total = 0;
    double rate = 0;
    double since = 0;
  };

  void begin(std::span<double> row);
  void execute(const ir::Block& block);
  void assign(const ir::Assign& assign);
  bool decide(ir::ExprId condition);
  double read_stopwatch(ir::VariableId id) const;

  void fire(ir::ClockId first);
  bool takes_part(ir::ClockId id);
  void end_instant();
  void settle();
  void update_timer(ir::ClockId id, const ir::Timer& timer);
  double draw(ir::ClockId id, const ir::Timer& timer);
  static void catch_up(ClockState& calendar, double time);

  double balance(ir::RewardId id, double time) const;
  void record_checkpoints_before(double time);
  double end_of_run() const;

  const ir::Network& network_;
  const sampling::Recording& recording_;
  const Samplers& samplers_;
  std::vector<bool> can_tie_;
  /// For each expression, the draws and stopwatches in it.
  std::vector<std::vector<ir::ExprId>> fresh_reads_;
  std::vector<ClockState> initial_clocks_;
  std::vector<double> checkpoints_;
  std::vector<double> horizons_;

  /// With named streams it is never drawn from, and its first word stands for the run.
  runtime::RandomStream random_{0, 0};
  std::vector<std::uint64_t> cursors_;
  ir::Valuation values_;
  std::vector<ClockState> clocks_;
  std::vector<Account> accounts_;
  /// For each stopwatch, when it was last assigned.
  std::vector<double> stamps_;
  std::span<double> row_;
  std::size_t next_checkpoint_ = 0;
  double now_ = 0;
};

}  // namespace ftm::sim
