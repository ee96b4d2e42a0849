#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "backends/sampling/tally.h"

namespace ftm::sampling {

/// Spreads runs over threads, in chunks that are merged in order, so that no digit depends on
/// which thread ran what.
class Runner {
 public:
  /// One for each network; null if nothing of it is recorded.
  using Simulators = std::span<const std::unique_ptr<Simulator>>;

  Runner(const Plan& plan, Simulators simulators, const Options& options, double work_per_run);

  /// Adds runs until `tally` has `runs`, or until an interrupt. The calling thread now and then
  /// passes the number done to `tick`.
  void extend(Tally& tally, std::uint64_t runs, const std::function<void(std::uint64_t)>& tick);

 private:
  Tally run_chunk(std::uint64_t first, std::uint64_t runs, unsigned worker);

  const Plan& plan_;
  Simulators simulators_;
  std::uint64_t seed_;
  const std::atomic<bool> no_interrupt_ = false;
  const std::atomic<bool>& interrupt_;
  std::uint64_t shortest_chunk_;
  /// One for each thread, made on first use.
  std::vector<std::unique_ptr<Tallier>> talliers_;
};

}  // namespace ftm::sampling
