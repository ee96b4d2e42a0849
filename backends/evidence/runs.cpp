#include "backends/evidence/runs.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "backends/evidence/forcing.h"
#include "backends/evidence/witness.h"
#include "ir/uncertainty.h"
#include "ir/verify.h"

namespace ftm::evidence {
namespace {

/// Steering costs time in each run, so it is left out where it would save few of them.
constexpr double likely_enough = 0.2;
constexpr std::uint64_t trial_fits = 20;
/// The part of the usual cap on runs that a trial may take.
constexpr std::uint64_t trial_part = 20;

/// SplitMix64's finaliser.
std::uint64_t scrambled(std::uint64_t word) {
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

/// How many observations, from the first on, a run confirms.
std::size_t confirmed_in(std::span<const double> passages) {
  return static_cast<std::size_t>(std::ranges::find(passages, ir::forever) - passages.begin());
}

class SievedSimulator final : public sampling::Simulator {
 public:
  SievedSimulator(const ir::Network& network, sampling::Recording recording,
                  const sampling::SimulatorFactory& make_simulator, const Sieve& sieve)
      : passages_(recording.passages.size()),
        observations_(sieve.confirmations.size()),
        row_size_(recording.row_size()),
        batch_(static_cast<std::size_t>(std::clamp(0.25 / sieve.share, 1.0, 256.0))) {
    recording.passages.insert(recording.passages.end(), sieve.confirmations.begin(),
                              sieve.confirmations.end());
    inner_ = make_simulator(network, recording);
  }

  std::size_t run(std::uint64_t seed, std::uint64_t first, std::span<double> rows,
                  const std::atomic<bool>& stop) const override {
    const std::size_t width = row_size_ + observations_;
    const std::size_t batch = std::clamp<std::size_t>(100'000 / width, 1, batch_);
    std::vector<double> tries(batch * width);
    for (std::size_t done = 0; done < rows.size() / row_size_; ++done) {
      const std::uint64_t series = scrambled(scrambled(seed) + first + done);
      std::span<const double> fitting;
      for (std::uint64_t tried = 0; fitting.empty(); tried += batch) {
        if (inner_->run(series, tried, tries, stop) < batch || stop) return done;
        fitting = first_that_fits(tries, width);
      }
      const auto rest = std::ranges::copy(fitting.first(passages_), &rows[done * row_size_]).out;
      std::ranges::copy(fitting.subspan(passages_ + observations_), rest);
    }
    return rows.size() / row_size_;
  }

 private:
  std::span<const double> first_that_fits(std::span<const double> tries, std::size_t width) const {
    for (; !tries.empty(); tries = tries.subspan(width)) {
      if (confirmed_in(tries.subspan(passages_, observations_)) == observations_) {
        return tries.first(width);
      }
    }
    return {};
  }

  std::size_t passages_;
  std::size_t observations_;
  std::size_t row_size_;
  std::size_t batch_;
  std::unique_ptr<sampling::Simulator> inner_;
};

}  // namespace

ir::Network compile_given(ir::Model model, const ir::PipelineOptions& options, Sieve& sieve) {
  sieve.evidence = model.questions.front().evidence;
  // With uncertain parameters the laws, and so the weights, differ from run to run.
  std::optional<Precondition> precondition;
  if (!ir::is_uncertain(model)) precondition = precondition_of(model, sieve.evidence);
  if (precondition && precondition->chance() == 0) {
    throw backends::impossible_evidence(sieve.evidence, [&](backends::Evidence part) {
      const std::optional<Precondition> weaker = precondition_of(model, part);
      return !weaker || weaker->chance() > 0;
    });
  }
  if (precondition && precondition->chance() > likely_enough) precondition.reset();

  const std::size_t asked = model.questions.size();
  for (ir::Question& question : model.questions) question.evidence.clear();
  for (const ir::Observation& seen : sieve.evidence) {
    const ir::ExprId confirmed = witness_at(model, seen);
    model.questions.push_back(
        {ir::Question::Kind::Unreliability, seen.span, confirmed, {seen.time}});
  }
  ir::PipelineOptions passes = options;
  if (precondition) passes.disabled.emplace("sample-lazily");
  ir::Network network = ir::compile(model, ir::Purpose::Simulation, passes);
  for (const ir::Probe& probe : std::span(network.probes).subspan(asked)) {
    sieve.confirmations.push_back(
        {std::get<ir::Passage>(probe.watch).reached, probe.question.times[0]});
  }
  if (precondition && force(network, model, *precondition)) ir::verify(network);
  return network;
}

void try_out(const ir::Network& network, const sampling::SimulatorFactory& make_simulator,
             const std::atomic<bool>* interrupt, Sieve& sieve) {
  constexpr std::size_t batch = 1000;
  const std::size_t observations = sieve.evidence.size();
  const std::uint64_t most =
      sampling::default_max_runs(network, sampling::Options{}.precision) / trial_part;
  const std::atomic<bool> undisturbed = false;
  const auto simulator = make_simulator(network, {.passages = sieve.confirmations});
  std::vector<double> rows(batch * observations);
  std::uint64_t runs = 0;
  std::uint64_t fits = 0;
  std::size_t most_confirmed = 0;
  for (; fits < trial_fits && runs < most; runs += batch) {
    if (simulator->run(0, runs, rows, interrupt != nullptr ? *interrupt : undisturbed) < batch) {
      throw backends::Interrupted();
    }
    for (std::size_t run = 0; run < batch; ++run) {
      const std::size_t confirmed =
          confirmed_in(std::span(rows).subspan(run * observations, observations));
      most_confirmed = std::max(most_confirmed, confirmed);
      fits += confirmed == observations ? 1 : 0;
    }
  }
  sieve.share = static_cast<double>(fits) / static_cast<double>(runs);
  if (fits >= trial_fits) return;
  throw backends::ImpossibleEvidence(
      std::span(sieve.evidence).first(std::min(most_confirmed + 1, observations)),
      fits == 0
          ? fmt::format("the evidence is impossible, or too rare to simulate: none of {} "
                        "runs fits it",
                        runs)
          : fmt::format("the evidence is too rare to simulate: {} of {} runs fit it", fits, runs),
      "check the observations, or leave out those that matter least");
}

std::unique_ptr<sampling::Simulator> sieved(const ir::Network& network,
                                            const sampling::Recording& recording,
                                            const sampling::SimulatorFactory& make_simulator,
                                            const Sieve& sieve) {
  return std::make_unique<SievedSimulator>(network, recording, make_simulator, sieve);
}

}  // namespace ftm::evidence
