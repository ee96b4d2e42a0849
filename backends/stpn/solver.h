#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::stpn {

/// Past this, or `SolverOptions::memory_budget`, the engine refuses the question.
struct Budget {
  /// Operations for one question; a billion take about a second.
  double work = 1e10;
};

/// What the last answer took.
struct Statistics {
  std::size_t markings = 0;
  std::size_t classes = 0;
  std::size_t windows = 0;
  /// From some window on the classes repeated, and the rest was added up in closed form.
  bool repeats = false;
};

/// Transient analysis by stochastic state classes. Questions that watch the same thing share their
/// classes. A law that does not fit is refused before any is built.
class Solver : public backends::Solver {
 public:
  /// Answers the question at `times` instead of its own. It is cheap to call again and again.
  virtual backends::Outcome solve_at(ir::QuestionId question, std::span<const double> times) = 0;

  virtual Statistics statistics() const = 0;
};

/// Whether the refusal is for the budget, and not for what the model is.
bool is_for_size(const backends::Refusal& refusal);

/// Does no work until the first question. Answers throw ir::ModelError for a loop that takes no
/// time, and backends::Interrupted.
std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options = {},
                                    const Budget& budget = {});

}  // namespace ftm::stpn
