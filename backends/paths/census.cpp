#include "backends/paths/census.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/parallel.h"

namespace ftm::paths {
namespace {

constexpr std::uint64_t runs_in_chunk = 1024;
constexpr std::uint64_t most_chunks_in_round = 256;
/// A path that is first seen after so many others is too rare to be listed.
constexpr std::size_t most_kinds = 1'000'000;

using Words = std::vector<double>;

/// Makes a network write its path into rewards, as whole numbers with a digit for each mark, so
/// that any simulator records it. A digit also tells whether the instant had a mark before it.
class PathCode {
 public:
  explicit PathCode(MarkedNetwork& marked)
      : base_(2 * marked.network.rewards.size() + 2),
        digits_in_word_(static_cast<int>(52 / std::log2(static_cast<double>(base_)))) {
    ir::Network& network = marked.network;
    ir::ExprPool& exprs = network.exprs;
    const auto length = static_cast<ir::VariableId>(network.variables.size());
    const ir::VariableId busy = length + 1;
    network.variables.push_back({"path.length", {}, 0, most_marks + 1});
    network.variables.push_back({"path.busy", {}, 0, 1, 1});
    const auto read = [&](ir::VariableId id) { return exprs.leaf(ir::Op::Variable, id); };
    const ir::ExprId longer = exprs.apply(ir::Op::Add, {read(length), ir::always});
    const ir::ExprId is_open =
        exprs.all({exprs.negation(read(marked.reached)),
                   exprs.apply(ir::Op::LessEqual, {read(length), exprs.constant(most_marks)})});
    const std::vector<ir::ExprId> weights = add_words(network, longer);
    rewrite_statements(network, [&](const ir::Statement& statement) -> ir::Block {
      const auto* mark = std::get_if<ir::Earn>(&statement.form);
      if (mark == nullptr) return {statement};
      const ir::ExprId digit =
          exprs.apply(ir::Op::Add, {exprs.constant(2.0 * mark->reward + 2), read(busy)});
      ir::Block write;
      for (std::size_t i = 0; i < words_.size(); ++i) {
        write.push_back({ir::Earn{words_[i], exprs.apply(ir::Op::Multiply, {digit, weights[i]})}});
      }
      write.push_back({ir::Assign{length, longer}});
      write.push_back({ir::Assign{busy, ir::always}});
      return {ir::Statement{ir::Branch{is_open, std::move(write)}}};
    });
    network.rules.push_back(
        {"path.busy", {}, read(busy), {ir::Statement{ir::Assign{busy, ir::never}}}});
  }

  const std::vector<ir::RewardId>& words() const { return words_; }

  /// Nothing if it was too long.
  std::optional<Path> decode(const Words& words) const {
    Path path(1);
    int marks = 0;
    for (const double word : words) {
      for (auto rest = static_cast<std::uint64_t>(word); rest > 0; rest /= base_, ++marks) {
        const std::uint64_t digit = rest % base_;
        if (digit % 2 == 0) path.emplace_back();
        path.back().push_back(static_cast<Mark>(digit / 2 - 1));
      }
    }
    return marks <= most_marks ? std::optional(path) : std::nullopt;
  }

 private:
  /// Returns for each word the weight in it of the digit at `place`, which counts from 1.
  std::vector<ir::ExprId> add_words(ir::Network& network, ir::ExprId place) {
    std::vector<ir::ExprId> weights;
    for (int first = 0; first <= most_marks; first += digits_in_word_) {
      words_.push_back(static_cast<ir::RewardId>(network.rewards.size()));
      network.rewards.push_back({"path.word" + std::to_string(words_.size())});
      std::vector<ir::ExprId> operands{place};
      double weight = 1;
      for (int digit = 0; digit <= most_marks + 1; ++digit) {
        const bool is_here = digit >= first && digit < first + digits_in_word_;
        operands.push_back(network.exprs.constant(is_here ? weight : 0));
        if (is_here) weight *= static_cast<double>(base_);
      }
      weights.push_back(network.exprs.apply(ir::Op::Select, std::move(operands)));
    }
    return weights;
  }

  std::uint64_t base_;
  int digits_in_word_;
  std::vector<ir::RewardId> words_;
};

using Counts = std::map<Words, std::uint64_t>;

Counts count_chunk(const sampling::Simulator& simulator, std::size_t width, std::uint64_t first,
                   std::uint64_t runs, const sampling::Options& options) {
  const std::atomic<bool> never_set = false;
  std::vector<double> rows(width * runs);
  if (simulator.run(options.seed, first, rows,
                    options.interrupt != nullptr ? *options.interrupt : never_set) < runs) {
    throw backends::Interrupted();
  }
  Counts counts;
  for (std::size_t run = 0; run < runs; ++run) {
    const std::span<const double> row = std::span(rows).subspan(run * width, width);
    if (row[0] < ir::forever) ++counts[Words(row.begin() + 1, row.end())];
  }
  return counts;
}

}  // namespace

Census count_paths(MarkedNetwork marked, const sampling::SimulatorFactory& make_simulator,
                   const sampling::Options& options) {
  const std::uint64_t cap = options.runs.value_or(
      options.max_runs.value_or(sampling::default_max_runs(marked.network, options.precision)));
  const PathCode code(marked);
  sampling::Recording recording{.passages = {{marked.reached, marked.horizon}},
                                .checkpoints = {marked.horizon}};
  for (const ir::RewardId word : code.words()) recording.gauges.emplace_back(word);
  const std::unique_ptr<sampling::Simulator> simulator = make_simulator(marked.network, recording);

  Census census;
  Counts counts;
  const double hits_needed = std::pow(1.96 / options.precision, 2);
  const auto is_precise = [&] {
    return !options.runs && census.runs >= options.least_runs &&
           static_cast<double>(census.hits) >= hits_needed;
  };
  while (census.runs < cap && !is_precise()) {
    const std::uint64_t chunks =
        std::clamp<std::uint64_t>(census.runs / runs_in_chunk / 8, 8, most_chunks_in_round);
    const std::uint64_t end = std::min(cap, census.runs + chunks * runs_in_chunk);
    std::vector<Counts> round((end - census.runs + runs_in_chunk - 1) / runs_in_chunk);
    runtime::parallel_for(round.size(), options.threads, [&](std::size_t chunk, unsigned) {
      const std::uint64_t first = census.runs + chunk * runs_in_chunk;
      round[chunk] = count_chunk(*simulator, recording.row_size(), first,
                                 std::min(runs_in_chunk, end - first), options);
    });
    for (const Counts& chunk : round) {
      for (const auto& [words, runs] : chunk) {
        census.hits += runs;
        if (!code.decode(words)) {
          census.too_long += runs;
        } else if (counts.size() < most_kinds || counts.contains(words)) {
          counts[words] += runs;
        }
      }
    }
    census.runs = end;
    if (!options.progress) continue;
    const double by_hits = options.runs ? 0 : static_cast<double>(census.hits) / hits_needed;
    const double by_runs = static_cast<double>(end) / static_cast<double>(cap);
    options.progress({end, std::min(std::max(by_hits, by_runs), 1.0)});
  }
  census.is_capped = !options.runs && !is_precise();
  for (const auto& [words, runs] : counts) {
    census.paths.push_back({marked.name_of(*code.decode(words)), runs});
  }
  std::ranges::sort(census.paths, [](const CountedPath& a, const CountedPath& b) {
    return std::tie(b.runs, a.name) < std::tie(a.runs, b.name);
  });
  return census;
}

}  // namespace ftm::paths
