#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "backends/common/formula.h"
#include "backends/common/solver.h"
#include "backends/sampling/simulator.h"
#include "ir/network.h"
#include "ir/scenario.h"

// Estimates of a scenario's formulas, with 95% intervals, from one set of runs.
namespace ftm::sampling {

/// Why simulation cannot answer this question, if it cannot.
std::optional<backends::Refusal> refusal(const ir::Question& question);

/// Each question that the formulas read is in one of `probes`, `solved` and `known`.
struct Job {
  const ir::Network& network;
  /// Scenario::formulas.
  const ir::ExprPool& formulas;
  std::vector<ir::Formula> measures;
  std::vector<ir::Requirement> requirements;
  /// For a question of the scenario, its place among the probes of `network` and then `others`.
  std::map<ir::AnswerId, std::size_t> probes;
  /// The answers of other engines. Their errors widen the intervals.
  std::map<ir::AnswerId, backends::Solution> solved;
  /// The same for answers with bounds of their own, for each point.
  std::map<ir::AnswerId, std::vector<backends::Bounded>> known;
  /// A run is one run of each network, so a formula across them gets a paired interval.
  std::vector<const ir::Network*> others;
  /// None, or for each network what `separate_streams` gave for it.
  std::vector<std::vector<std::uint64_t>> streams;
  /// The measures that ask for no precision.
  std::set<std::size_t> incidental;

  std::vector<const ir::Network*> networks() const;
  bool is_sampled(ir::AnswerId answer) const {
    return !solved.contains(answer) && !known.contains(answer);
  }
};

struct Progress {
  std::uint64_t runs = 0;
  /// A forecast of the share of the work that is done, in [0, 1]. It may go back.
  double fraction = 0;
};

struct Options {
  std::uint64_t seed = 1;
  unsigned threads = 1;
  /// Exactly this many, at least 1. Without it, runs go on until each measure has `precision` and
  /// each requirement is decided, or up to `max_runs`.
  std::optional<std::uint64_t> runs;
  /// Without `runs`, it does not stop before so many, unless `max_runs` is less.
  std::uint64_t least_runs = 0;
  /// The half-width of an interval over its value; on a curve, over the largest value.
  double precision = 0.01;
  /// By default it follows from `precision` and the work that a run is likely to take.
  std::optional<std::uint64_t> max_runs;
  /// Called on the calling thread, at most about ten times a second.
  std::function<void(const Progress&)> progress;
  /// Once this is set, the estimate so far is returned.
  const std::atomic<bool>* interrupt = nullptr;
};

/// A cause of failure or a share of a cost, with a value for each point.
struct EstimatedRow {
  std::string name;
  std::vector<backends::Bounded> points;
};

struct Estimate {
  /// A value and its 95% interval for each point of the axis, or just one.
  std::vector<backends::Bounded> points;
  /// Only when the formula is just a question with rows, whose total is in `points`. Largest first.
  std::vector<EstimatedRow> rows;
  /// Whether the interval is as narrow as Options::precision asks.
  bool precise = false;
  /// What the user has to know to read the answer rightly.
  std::vector<std::string> notes;
  /// The `mttf` questions in it that a run has proved infinite.
  std::vector<ir::QuestionId> infinite;
};

struct Judgement {
  Estimate left;
  Estimate right;
  /// Drawn from wider intervals than those of the sides, if it was looked at repeatedly.
  backends::Verdict verdict = backends::Verdict::Undecided;
};

struct Report {
  enum class Ending {
    /// The runs asked for were made, or the aim was reached.
    Complete,
    /// `max_runs` came before the aim: a measure is not precise, or a requirement is undecided.
    Capped,
    /// The results are partial.
    Interrupted,
  };

  Ending ending = Ending::Complete;
  std::uint64_t runs = 0;
  /// In the job's order.
  std::vector<Estimate> measures;
  std::vector<Judgement> requirements;
};

/// Called once for each network. Both `sim::make_interpreter` and `jit::compile_simulator` fit.
using SimulatorFactory =
    std::function<std::unique_ptr<Simulator>(const ir::Network&, const Recording&)>;

/// One seed gives the same digits on any number of threads. Throws the ir::ModelError of the
/// earliest run that has one, and backends::Interrupted if no run had ended by an interrupt.
Report estimate(const Job& job, const SimulatorFactory& make_simulator, const Options& options);

/// What runs record to answer all the probes of a network: for a trace, or to show generated code.
Recording recording_for(const ir::Network& network);

/// A limit on runs that follows from the work that a run is likely to take, never from a clock.
std::uint64_t default_max_runs(const ir::Network& network, double precision);

}  // namespace ftm::sampling
