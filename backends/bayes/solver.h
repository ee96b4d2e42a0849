#pragma once

#include <cstddef>
#include <memory>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::bayes {

/// Past this, or `SolverOptions::memory_budget`, the engine refuses the question.
struct Budget {
  /// Operations for one question; a billion take about a second.
  double work = 2e10;
};

/// The largest of the networks behind an answer.
struct Statistics {
  std::size_t nodes = 0;
  std::size_t states = 0;
  std::size_t clique = 0;
};

class Solver : public backends::Solver {
 public:
  virtual Statistics statistics(ir::QuestionId question) const = 0;
};

/// Does no work until the first question. The model's uncertain parameters are nodes too.
std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options = {},
                                    const Budget& budget = {});

}  // namespace ftm::bayes
