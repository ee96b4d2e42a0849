#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <map>
#include <vector>

#include "ir/valuation.h"

namespace ftm::paths {

class OverBudget : public std::exception {};

/// Counts work in operations, of which a billion take about a second.
class Meter {
 public:
  explicit Meter(double budget, const std::atomic<bool>* interrupt = nullptr)
      : left_(budget), interrupt_(interrupt) {}

  /// Throws OverBudget and backends::Interrupted.
  void spend(double work);
  /// Memory that is kept counts as work, so that the budget bounds it too.
  void keep(std::size_t bytes) { spend(work_of_a_byte * static_cast<double>(bytes)); }
  double spent() const { return spent_; }

  static constexpr double work_of_a_byte = 4;

 private:
  double left_;
  double spent_ = 0;
  const std::atomic<bool>* interrupt_;
};

/// A variable has changed, or a reward has been earned.
struct Note {
  bool is_reward = false;
  std::uint32_t id = 0;
  int from = 0;
  int to = 0;
};

/// A point within an instant, and how the instant came to it.
struct Moment {
  std::vector<int> values;
  /// In order.
  std::vector<ir::ClockId> restarted;
  std::vector<Note> notes;
  double chance = 1;

  bool has_restarted(ir::ClockId clock) const;
  std::size_t bytes() const;
};

/// Executes the blocks of a network with every outcome of their draws.
class Stepper {
 public:
  Stepper(const ir::Network& network, Meter& meter);

  /// Before the network's `start`.
  Moment opening() const;
  /// Adds each way in which the block can end.
  void execute(Moment moment, const ir::Block& block, std::vector<Moment>& ends);
  /// Null once the network has settled.
  const ir::Rule* next_rule(const std::vector<int>& values);
  /// Valid until the next call of any method.
  const ir::Valuation& load(const std::vector<int>& values);

  /// If it is set, a branch that can go both ways goes only the way that this says.
  std::function<bool()> choose;

 private:
  struct Thread;

  void run(Thread& thread, std::vector<Thread>& forks);
  void assign(const ir::Assign& assignment, Moment& moment);
  /// That the condition holds, and that it does not.
  std::pair<double, double> chances_of(ir::ExprId condition);

  const ir::Network& network_;
  Meter& meter_;
  ir::Valuation values_;
  std::map<ir::ExprId, std::vector<ir::ExprId>> draws_;
};

}  // namespace ftm::paths
