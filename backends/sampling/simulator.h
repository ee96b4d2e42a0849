#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "ir/error.h"
#include "ir/network.h"
#include "runtime/distribution.h"

namespace ftm::sampling {

/// What each run records, as one row of numbers: the time of each passage, and then, checkpoint
/// by checkpoint, the value of each gauge.
struct Recording {
  struct Passage {
    ir::VariableId reached = 0;
    /// The run goes on until the passage or this time, which may be `forever`. A passage that has
    /// not come by the end of the run is recorded as infinite.
    double horizon = 0;
  };
  /// The value of an event, or the total of a reward without its fees.
  using Gauge = std::variant<ir::ExprId, ir::RewardId>;

  std::vector<Passage> passages;
  std::vector<Gauge> gauges;
  /// Finite and increasing.
  std::vector<double> checkpoints;
  /// Empty if a run has one random stream. Otherwise the key of one for each clock, and then of
  /// those that the Op::Chance nodes name by their `index`.
  std::vector<std::uint64_t> streams;
  /// The timers whose laws, and the constants whose values, each run gets from a Supply. In order.
  std::vector<ir::ClockId> open_clocks;
  std::vector<ir::ExprId> open_constants;

  std::size_t row_size() const { return passages.size() + checkpoints.size() * gauges.size(); }
  std::size_t column(std::size_t checkpoint, std::size_t gauge) const {
    return passages.size() + checkpoint * gauges.size() + gauge;
  }
};

/// What one run has for each open clock and constant.
struct Inputs {
  std::vector<std::shared_ptr<const runtime::Sampler>> samplers;
  std::vector<double> constants;
  /// Room for the supply's own use.
  std::vector<double> parameters;
};

/// Sets the inputs of a run. They are empty at first, and then as it left them.
using Supply = std::function<void(std::uint64_t seed, std::uint64_t run, Inputs& inputs)>;

/// Executes runs of one Network, which must outlive it. Several threads may call it at once.
class Simulator {
 public:
  virtual ~Simulator() = default;

  /// Fills `rows` with the runs from number `first` on, and returns how many it finished: fewer
  /// than fit only if `stop` was set. Throws ir::ModelError on a run that cannot end.
  virtual std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                          const std::atomic<bool>& stop) const = 0;

  /// The same for a recording with open clocks or constants. Only `sim` and `jit` have it.
  virtual std::size_t run_with(const Supply& /*supply*/, std::uint64_t /*seed*/,
                               std::uint64_t /*first*/, std::span<double> /*rows*/,
                               const std::atomic<bool>& /*stop*/) const {
    throw ir::Bug("this simulator takes no inputs");
  }
};

}  // namespace ftm::sampling
