#pragma once

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "backends/sampling/estimate.h"
#include "runtime/random.h"

namespace ftm::sampling {

/// A run as a test makes it up.
struct Story {
  /// By variable: it is 1 from this time on.
  std::vector<double> passages;
  struct Earning {
    ir::RewardId reward = 0;
    double time = 0;
    double amount = 0;
  };
  std::vector<Earning> earnings;
};

using Storyteller = std::function<void(runtime::RandomStream&, Story&)>;

class MockSimulator final : public Simulator {
 public:
  MockSimulator(const ir::Network& network, Recording recording, Storyteller tell)
      : network_(network), recording_(std::move(recording)), tell_(std::move(tell)) {}

  std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                  const std::atomic<bool>& stop) const override {
    const std::size_t size = recording_.row_size();
    Story story{.passages = std::vector<double>(network_.variables.size())};
    std::size_t runs = 0;
    for (; runs < rows.size() / size && !stop; ++runs) {
      runtime::RandomStream random(seed, first + runs);
      story.earnings.clear();
      tell_(random, story);
      double* cell = &rows[runs * size];
      for (const Recording::Passage& passage : recording_.passages) {
        const double time = story.passages[passage.reached];
        *cell++ = time <= passage.horizon ? time : ir::forever;
      }
      for (const double time : recording_.checkpoints) {
        for (const Recording::Gauge& gauge : recording_.gauges) *cell++ = read(story, gauge, time);
      }
    }
    return runs;
  }

 private:
  double read(const Story& story, const Recording::Gauge& gauge, double time) const {
    const auto onset = [&](ir::ExprId event) {
      return story.passages[network_.exprs[event].index];
    };
    if (const auto* event = std::get_if<ir::ExprId>(&gauge)) return onset(*event) <= time ? 1 : 0;
    const ir::RewardId reward = std::get<ir::RewardId>(gauge);
    const ir::ExprId rate = network_.rewards[reward].rate;
    double total = rate == ir::never ? 0 : std::max(time - onset(rate), 0.0);
    for (const Story::Earning& earning : story.earnings) {
      if (earning.reward == reward && earning.time <= time) total += earning.amount;
    }
    return total;
  }

  const ir::Network& network_;
  Recording recording_;
  Storyteller tell_;
};

/// A network that only declares what can be watched, and formulas on it.
struct Experiment {
  using Kind = ir::Question::Kind;

  ir::Network network{.variables = {{.name = "a"}, {.name = "b"}}};
  ir::ExprPool formulas;
  Job job{network, formulas};
  Storyteller tell;

  /// A reward that the network can earn in these amounts.
  ir::RewardId reward(const std::vector<double>& amounts, std::string name = "") {
    const auto id = static_cast<ir::RewardId>(network.rewards.size());
    network.rewards.push_back({.name = std::move(name)});
    for (const double amount : amounts) {
      network.rules.push_back({.body = {{ir::Earn{id, network.exprs.constant(amount)}}}});
    }
    return id;
  }

  ir::ExprId ask(ir::Question question, decltype(ir::Probe::watch) watch) {
    // The scenario numbers its questions differently from the network.
    const auto id = static_cast<ir::QuestionId>(100 - network.probes.size());
    job.probes[id] = network.probes.size();
    network.probes.push_back({std::move(question), std::move(watch)});
    return formulas.leaf(ir::Op::Answer, id);
  }
  ir::ExprId unreliability(std::vector<double> times, ir::VariableId variable = 0) {
    return ask({.times = std::move(times)}, ir::Passage{variable});
  }
  ir::ExprId cost(ir::RewardId id, std::vector<double> times = {1}, double discount = 0) {
    return ask({.kind = Kind::Cost, .times = std::move(times), .discount = discount},
               ir::Total{{id}});
  }

  static ir::Formula formula(ir::ExprId expr, std::size_t points = 1) {
    if (points == 1) return {.expr = expr};
    return {.expr = expr, .axis = ir::Axis{std::vector<double>(points)}};
  }
  void measure(ir::ExprId expr, std::size_t points = 1) {
    job.measures.push_back(formula(expr, points));
  }
  void require_below(ir::ExprId left, ir::ExprId right, std::size_t points = 1) {
    job.requirements.push_back({.left = formula(left, points), .right = formula(right)});
  }

  Report run(const Options& options) const {
    const auto make = [this](const ir::Network& simulated, const Recording& recording) {
      return std::make_unique<MockSimulator>(simulated, recording, tell);
    };
    return estimate(job, make, options);
  }
};

/// Both variables pass after independent exponential times with these means.
inline Storyteller lifetimes(double first, double second = 1) {
  return [=](runtime::RandomStream& random, Story& story) {
    story.passages[0] = first * random.exponential();
    story.passages[1] = second * random.exponential();
  };
}

}  // namespace ftm::sampling
