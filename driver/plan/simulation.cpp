#include "driver/plan/simulation.h"

#include <algorithm>
#include <cmath>

#include "backends/jit/simulator.h"
#include "backends/sampling/assessment.h"
#include "backends/sampling/streams.h"
#include "backends/sim/interpreter.h"
#include "driver/plan/networks.h"

namespace ftm::driver {
namespace {

/// Compile time grows faster than the network, and past this many nodes takes many seconds.
constexpr std::size_t largest_compiled = 20'000;
/// Shares of the usual cap on runs, which stands for a fixed amount of work.
constexpr std::uint64_t trial_share = 50;
constexpr std::uint64_t interpreted_share = 20'000;
constexpr std::uint64_t fewest_trial_runs = 2000;
/// The usual cap where each run builds its network.
constexpr std::uint64_t most_rebuilt_nodes = 3'000'000;

std::uint64_t usual_cap(const ir::Network& network) {
  return sampling::default_max_runs(network, sampling::Options{}.precision);
}

std::size_t size_of(const ir::Network& network) {
  return network.exprs.size() + network.clocks.size() + network.rules.size();
}

/// Both engines give the same digits, so the choice changes nothing but the time.
Simulation choose_simulator(const ir::Network& network, const RunOptions& options) {
  if (size_of(network) > largest_compiled) {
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

sampling::Job job_for(const ir::Scenario& scenario, SimulationOrder& order, Networks& networks,
                      bool in_step) {
  sampling::Job job{.network = networks.all.front(),
                    .formulas = scenario.formulas,
                    .measures = std::move(order.measures),
                    .requirements = std::move(order.requirements),
                    .probes = networks.probes,
                    .solved = std::move(order.solved),
                    .incidental = std::move(order.incidental)};
  for (ir::QuestionId id = 0; id < scenario.findings.size(); ++id) {
    const ir::Finding& finding = scenario.findings[id];
    for (std::size_t point = 0; point < finding.values.size(); ++point) {
      job.known[ir::answer_id(ir::findings_source, id)].push_back(point_of(finding, point));
    }
  }
  for (ir::Network& network : networks.all) {
    if (&network != &job.network) job.others.push_back(&network);
    if (in_step || networks.all.size() > 1)
      job.streams.push_back(sampling::separate_streams(network));
  }
  return job;
}

}  // namespace

backends::Bounded point_of(const ir::Finding& finding, std::size_t point) {
  if (finding.values.size() == 1) point = 0;
  return {finding.values.at(point), finding.lows.at(point), finding.highs.at(point)};
}

Simulation simulate(const ir::Scenario& scenario, SimulationOrder order,
                    const RunOptions& options) {
  Networks networks(scenario, order.simulated, options.resources.pipeline);
  const ir::Network& network = *std::ranges::max_element(networks.all, {}, size_of);
  Simulation simulation =
      order.engine == Engine::Auto ? choose_simulator(network, options) : Simulation{order.engine};
  if (networks.are_rebuilt()) {
    simulation = {Engine::Sim,
                  "the uncertain parameters change its shape, so each run has its own"};
  }
  options.on_activity({.engine = simulation.engine});

  const sampling::Job job = job_for(scenario, order, networks, options.in_step);
  sampling::Options settings{.seed = options.seed,
                             .threads = options.resources.threads,
                             .runs = options.runs,
                             .least_runs = options.least_runs,
                             .precision = options.precision,
                             .max_runs = options.max_runs,
                             .interrupt = options.resources.interrupt};
  if (!order.factory) {
    order.factory =
        simulation.engine == Engine::Jit ? jit::compile_simulator : sim::make_interpreter;
  }
  const auto factory = networks.with_evidence(order.factory, options.resources.interrupt);
  // The runs that miss the evidence take their part of the work.
  const auto that_fit = [share = networks.share_that_fits()](std::uint64_t runs) {
    return std::max<std::uint64_t>(std::llround(share * static_cast<double>(runs)), 1);
  };
  std::uint64_t usual = sampling::default_max_runs(network, options.precision);
  if (networks.are_rebuilt()) usual = std::min(usual, most_rebuilt_nodes / size_of(network) + 1000);
  const std::uint64_t cap = options.max_runs.value_or(that_fit(usual));
  if (networks.share_that_fits() < 1 || networks.are_rebuilt()) settings.max_runs = cap;
  if (order.trial) {
    settings.max_runs =
        std::min(cap, that_fit(std::max(usual_cap(network) / trial_share, fewest_trial_runs)));
  }
  settings.progress = [&](const sampling::Progress& progress) {
    options.on_activity({simulation.engine, progress.fraction, progress.runs});
  };
  simulation.cap = cap;
  simulation.report = sampling::estimate(job, factory, settings);
  if (order.trial) {
    const double share = static_cast<double>(simulation.report.runs) / static_cast<double>(cap);
    simulation.hopeless =
        widest_interval(simulation.report) * std::sqrt(share) > 2 * options.precision;
  }
  return simulation;
}

}  // namespace ftm::driver
