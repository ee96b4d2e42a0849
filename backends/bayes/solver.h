#pragma once

#include <memory>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::bayes {

/// Past this, or `SolverOptions::memory_budget`, the engine refuses the question.
struct Budget {
  /// Operations for one question; a billion take about a second.
  double work = 1e11;
};

/// Does no work until the first question.
std::unique_ptr<backends::Solver> make_solver(ir::Model model,
                                              const backends::SolverOptions& options = {},
                                              const Budget& budget = {});

}  // namespace ftm::bayes
