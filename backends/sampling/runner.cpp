#include "backends/sampling/runner.h"

#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>

#include "runtime/parallel.h"

namespace ftm::sampling {
namespace {

constexpr std::uint64_t longest_chunk = 16'384;
/// Enough to keep many threads busy up to a look.
constexpr std::uint64_t chunks_in_round = 512;

/// Merges the tallies of chunks in their order, and holds back a thread that gets far ahead.
class OrderedMerge {
 public:
  OrderedMerge(Tally& total, std::size_t lead) : total_(total), lead_(lead) {}

  /// False if the chunk is no longer wanted.
  bool wait_for_turn(std::size_t chunk) {
    std::unique_lock lock(mutex_);
    advanced_.wait(lock, [&] { return chunk < merged_ + lead_ || chunk >= end_; });
    return chunk < end_;
  }

  /// Returns the number of runs merged so far.
  std::uint64_t hand_in(std::size_t chunk, Tally tally) {
    const std::lock_guard lock(mutex_);
    waiting_.emplace(chunk, std::move(tally));
    for (; merged_ < end_ && waiting_.contains(merged_); ++merged_) {
      total_.merge(waiting_.extract(merged_).mapped());
    }
    advanced_.notify_all();
    return total_.runs;
  }

  /// No chunk from this one on is wanted.
  void end_before(std::size_t chunk) {
    const std::lock_guard lock(mutex_);
    end_ = std::min(end_, chunk);
    advanced_.notify_all();
  }

 private:
  Tally& total_;
  std::size_t lead_;
  std::mutex mutex_;
  std::condition_variable advanced_;
  std::map<std::size_t, Tally> waiting_;
  std::size_t merged_ = 0;
  std::size_t end_ = SIZE_MAX;
};

}  // namespace

Runner::Runner(const Plan& plan, Simulators simulators, const Options& options, double work_per_run)
    : plan_(plan),
      simulators_(simulators),
      seed_(options.seed),
      interrupt_(options.interrupt != nullptr ? *options.interrupt : no_interrupt_),
      shortest_chunk_(static_cast<std::uint64_t>(std::clamp(2e5 / work_per_run, 8.0, 4096.0))),
      talliers_(std::clamp<std::size_t>(options.threads, 1, chunks_in_round)) {}

void Runner::extend(Tally& tally, std::uint64_t runs,
                    const std::function<void(std::uint64_t)>& tick) {
  // A round has a limited number of chunks, so that an interrupt need not skip billions.
  while (tally.runs < runs && !interrupt_) {
    const std::uint64_t first = tally.runs;
    const std::uint64_t count = std::min(runs - first, 16 * chunks_in_round * longest_chunk);
    const std::uint64_t size = std::clamp(count / chunks_in_round, shortest_chunk_, longest_chunk);
    OrderedMerge merge(tally, 4 * talliers_.size());
    const auto work = [&](std::size_t chunk, unsigned worker) {
      if (!merge.wait_for_turn(chunk)) return;
      try {
        const std::uint64_t wanted = std::min(size, count - chunk * size);
        Tally part = run_chunk(first + chunk * size, wanted, worker);
        // Keeping later chunks that happened to finish would favour short runs.
        if (part.runs < wanted) merge.end_before(chunk + 1);
        const std::uint64_t done = merge.hand_in(chunk, std::move(part));
        if (worker == 0) tick(done);
      } catch (...) {
        merge.end_before(chunk);
        throw;
      }
    };
    runtime::parallel_for((count + size - 1) / size, static_cast<unsigned>(talliers_.size()), work);
  }
}

Tally Runner::run_chunk(std::uint64_t first, std::uint64_t runs, unsigned worker) {
  if (!talliers_[worker]) talliers_[worker] = std::make_unique<Tallier>(plan_);
  Tallier& tallier = *talliers_[worker];
  Tally tally(plan_);
  while (tally.runs < runs && !interrupt_) {
    std::size_t block = std::min<std::uint64_t>(runs - tally.runs, tallier.capacity());
    for (std::size_t i = 0; i < simulators_.size(); ++i) {
      if (!simulators_[i]) continue;
      block = simulators_[i]->run(seed_, first + tally.runs, tallier.rows(i, block), interrupt_);
    }
    tallier.add(block, tally);
  }
  return tally;
}

}  // namespace ftm::sampling
