#include "driver/plan/simulation.h"

#include <algorithm>
#include <cmath>

#include "backends/jit/simulator.h"
#include "backends/sampling/assessment.h"
#include "backends/sim/interpreter.h"
#include "ir/pipeline.h"

namespace ftm::driver {
namespace {

/// Compile time grows faster than the network, and past this many nodes takes many seconds.
constexpr std::size_t largest_compiled = 20'000;
/// Shares of the usual cap on runs, which stands for a fixed amount of work.
constexpr std::uint64_t trial_share = 50;
constexpr std::uint64_t interpreted_share = 20'000;
constexpr std::uint64_t fewest_trial_runs = 2000;

std::uint64_t usual_cap(const ir::Network& network) {
  return sampling::default_max_runs(network, sampling::Options{}.precision);
}

/// Both engines give the same digits, so the choice changes nothing but the time.
Simulation choose_simulator(const ir::Network& network, const RunOptions& options) {
  if (network.exprs.size() + network.clocks.size() + network.rules.size() > largest_compiled) {
    return {Engine::Sim, "the model is so large that compiling it would not pay"};
  }
  if (options.runs && *options.runs <= usual_cap(network) / interpreted_share) {
    return {Engine::Sim, "the runs are so few that compiling would not pay"};
  }
  return {Engine::Jit, "compiled for this processor"};
}

/// The widest of the intervals that still matter, relative to its value.
double widest_interval(const sampling::Report& report) {
  double widest = 0;
  const auto add = [&](const sampling::Estimate& estimate) {
    if (!estimate.precise) widest = std::max(widest, sampling::relative_width(estimate.points));
  };
  std::ranges::for_each(report.measures, add);
  for (const sampling::Judgement& judgement : report.requirements) {
    if (judgement.verdict != backends::Verdict::Undecided) continue;
    add(judgement.left);
    add(judgement.right);
  }
  return widest;
}

}  // namespace

Simulation simulate(const ir::Scenario& scenario, SimulationOrder order,
                    const RunOptions& options) {
  const ir::Network network = ir::compile(ir::with_questions(scenario.model, order.simulated),
                                          ir::Purpose::Simulation, options.resources.pipeline);
  Simulation simulation =
      order.engine == Engine::Auto ? choose_simulator(network, options) : Simulation{order.engine};
  options.on_activity({.engine = simulation.engine});

  sampling::Job job{.network = network,
                    .formulas = scenario.formulas,
                    .measures = std::move(order.measures),
                    .requirements = std::move(order.requirements),
                    .solved = std::move(order.solved)};
  for (std::size_t probe = 0; probe < order.simulated.size(); ++probe) {
    job.probes[order.simulated[probe]] = probe;
  }
  sampling::Options settings{.seed = options.seed,
                             .threads = options.resources.threads,
                             .runs = options.runs,
                             .precision = options.precision,
                             .max_runs = options.max_runs,
                             .interrupt = options.resources.interrupt};
  const std::uint64_t cap =
      options.max_runs.value_or(sampling::default_max_runs(network, options.precision));
  if (order.trial) {
    settings.max_runs =
        std::min(cap, std::max(usual_cap(network) / trial_share, fewest_trial_runs));
  }
  settings.progress = [&](const sampling::Progress& progress) {
    options.on_activity({simulation.engine, progress.fraction, progress.runs});
  };
  const auto factory =
      simulation.engine == Engine::Jit ? jit::compile_simulator : sim::make_interpreter;
  simulation.report = sampling::estimate(job, factory, settings);
  if (order.trial) {
    const double share = static_cast<double>(simulation.report.runs) / static_cast<double>(cap);
    simulation.hopeless =
        widest_interval(simulation.report) * std::sqrt(share) > 2 * options.precision;
  }
  return simulation;
}

}  // namespace ftm::driver
