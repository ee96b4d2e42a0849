#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "backends/common/solver.h"
#include "ir/model.h"
#include "ir/pipeline.h"

namespace ftm::markov {

/// The engine's reductions. Each is left out if `SolverOptions::pipeline.disabled` has its name.
std::vector<ir::PassInfo> reductions();

/// Past either limit, or `SolverOptions::memory_budget`, the engine refuses the question.
struct Budget {
  /// A million states take a few seconds to find.
  std::size_t states = 50'000'000;
  /// Operations for one question, finding the states included; a billion take about a second.
  /// Where the work is known in advance, the refusal comes before any of it is done.
  double work = 2e12;
};

/// The size of the chain behind an answer, after the reductions.
struct Statistics {
  std::size_t states = 0;
  std::size_t transitions = 0;
  /// The most that the states, the transitions and the vectors over them took at once.
  std::size_t bytes = 0;
};

/// Questions that watch the same thing share one chain, as Unreliability, Mttf and TimeTo of one
/// event do. A law that is not phase-type is refused before any state is built.
class Solver : public backends::Solver {
 public:
  /// Answers the question at `times` instead of its own. It is cheap to call again and again,
  /// in any order of times. Not for Mttf and TimeTo, which have no times.
  virtual backends::Outcome solve_at(ir::QuestionId question, std::span<const double> times) = 0;

  /// Of the question that was answered last.
  virtual Statistics statistics() const = 0;
};

/// Does no work until the first question. Answers throw ir::ModelError for a loop that takes no
/// time, and backends::Interrupted.
std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options = {},
                                    const Budget& budget = {});

}  // namespace ftm::markov
