#pragma once

#include <functional>
#include <memory>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::evidence {

using SolverFactory = std::function<std::unique_ptr<backends::Solver>(ir::Model)>;

/// Answers a question with evidence by an engine that knows nothing of it, as the chance of the
/// event and the evidence over that of the evidence. Throws backends::ImpossibleEvidence.
backends::Outcome solve_given(const ir::Model& model, ir::QuestionId question,
                              const SolverFactory& make_solver);

}  // namespace ftm::evidence
