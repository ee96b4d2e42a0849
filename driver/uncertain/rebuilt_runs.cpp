#include "driver/uncertain/rebuilt_runs.h"

#include <map>
#include <mutex>

#include "backends/sampling/streams.h"
#include "backends/sim/interpreter.h"
#include "ir/error.h"

namespace ftm::driver {
namespace {

using Gauge = sampling::Recording::Gauge;

/// Parameters with a few values each give the same networks again and again.
constexpr std::size_t most_networks_kept = 256;

/// What the probes of one network watch in another.
class Counterparts {
 public:
  Counterparts(const ir::Network& from, const ir::Network& to) {
    for (std::size_t i = 0; i < from.probes.size(); ++i) {
      span_ = from.probes[i].question.span;
      const auto& watch = from.probes[i].watch;
      const auto& other = to.probes.at(i).watch;
      if (const auto* passage = std::get_if<ir::Passage>(&watch)) {
        pair(variables_, passage->reached, std::get<ir::Passage>(other).reached);
      } else if (const auto* snapshot = std::get_if<ir::Snapshot>(&watch)) {
        pair(gauges_, Gauge(snapshot->event), Gauge(std::get<ir::Snapshot>(other).event));
      } else {
        pair_rewards(from, std::get<ir::Total>(watch), to, std::get<ir::Total>(other));
      }
    }
  }

  sampling::Recording translate(sampling::Recording recording) const {
    for (auto& passage : recording.passages) passage.reached = variables_.at(passage.reached);
    for (Gauge& gauge : recording.gauges) gauge = gauges_.at(gauge);
    return recording;
  }

 private:
  void pair_rewards(const ir::Network& from, const ir::Total& total, const ir::Network& to,
                    const ir::Total& other) {
    if (total.rewards.size() != other.rewards.size()) refuse();
    for (std::size_t k = 0; k < total.rewards.size(); ++k) {
      const ir::Reward& reward = from.rewards[total.rewards[k]];
      const ir::Reward& counterpart = to.rewards[other.rewards[k]];
      if (total.rewards.size() > 1 && reward.name != counterpart.name) refuse();
      pair(gauges_, Gauge(total.rewards[k]), Gauge(other.rewards[k]));
      gauges_.try_emplace(reward.rate, counterpart.rate);
    }
  }

  template <class Id>
  void pair(std::map<Id, Id>& known, const Id& from, const Id& to) const {
    if (known.try_emplace(from, to).first->second != to) refuse();
  }

  [[noreturn]] void refuse() const {
    throw ir::ModelError(ir::ModelError::Kind::BadDraw, span_,
                         "the uncertain parameters change what a run has to record for this",
                         "ask for its `mean(...)`, or fix them with `--set`");
  }

  ir::Span span_;
  std::map<ir::VariableId, ir::VariableId> variables_;
  std::map<Gauge, Gauge> gauges_;
};

class RebuildingSimulator final : public sampling::Simulator {
 public:
  RebuildingSimulator(const DrawnNetwork& drawn, const ir::Network& pattern,
                      sampling::Recording recording)
      : drawn_(drawn), pattern_(pattern), recording_(std::move(recording)) {}

  std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                  const std::atomic<bool>& stop) const override {
    const std::size_t width = recording_.row_size();
    std::vector<double> values;
    std::size_t done = 0;
    for (; width > 0 && done < rows.size() / width; ++done) {
      drawn_.draw(seed, first + done, values);
      const std::span<double> row = rows.subspan(done * width, width);
      if (built_for(values)->simulator->run(seed, first + done, row, stop) == 0) break;
    }
    return done;
  }

 private:
  struct Built {
    ir::Network network;
    std::unique_ptr<sampling::Simulator> simulator;
  };

  std::shared_ptr<const Built> built_for(const std::vector<double>& values) const {
    std::unique_lock lock(mutex_);
    if (const auto found = kept_.find(values); found != kept_.end()) return found->second;
    lock.unlock();
    const auto built = std::make_shared<Built>(Built{drawn_.network_at(values)});
    std::vector<std::uint64_t> streams;
    if (!recording_.streams.empty()) streams = sampling::separate_streams(built->network);
    sampling::Recording recording = Counterparts(pattern_, built->network).translate(recording_);
    recording.streams = std::move(streams);
    built->simulator = sim::make_interpreter(built->network, recording);
    lock.lock();
    if (kept_.size() < most_networks_kept) kept_.emplace(values, built);
    return built;
  }

  const DrawnNetwork& drawn_;
  const ir::Network& pattern_;
  sampling::Recording recording_;
  mutable std::mutex mutex_;
  mutable std::map<std::vector<double>, std::shared_ptr<const Built>> kept_;
};

}  // namespace

std::unique_ptr<sampling::Simulator> rebuilding_simulator(const DrawnNetwork& drawn,
                                                          const ir::Network& pattern,
                                                          const sampling::Recording& recording) {
  return std::make_unique<RebuildingSimulator>(drawn, pattern, recording);
}

}  // namespace ftm::driver
