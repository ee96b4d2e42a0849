#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "backends/common/solver.h"
#include "ir/model.h"

namespace ftm::exact {

/// Answers a question of a module at `times` instead of its own, again and again.
using ModuleSolver =
    std::function<backends::Outcome(ir::QuestionId question, std::span<const double> times)>;

/// Makes the solver for an independent module that `exact` cannot solve, given as a Model whose
/// questions are Unreliability, Unavailability or MeanUnavailability.
using Delegate = std::function<ModuleSolver(ir::Model module)>;

/// A module that went to the delegate.
struct DelegatedModule {
  /// A gate, part or fault by which the user knows it.
  std::string name;
  /// Why `exact` could not solve it.
  backends::Refusal cause;
  std::size_t faults = 0;
  /// How many identical modules shared its solution, itself included.
  std::size_t copies = 1;
};

class Solver : public backends::Solver {
 public:
  /// The modules that the delegate solved for the latest answer to this question. If there are
  /// none, `exact` answered alone.
  virtual std::vector<DelegatedModule> delegated(ir::QuestionId question) const = 0;
};

constexpr std::string_view factoring = "factor";

/// The engine's own reductions. Each is left out if `SolverOptions::pipeline.disabled` has its
/// name.
std::vector<ir::PassInfo> reductions();

/// The model need not be optimised. Without a delegate, whatever would need one is refused. The
/// delegate never gets a whole question: if the event does not split, that is refused too.
std::unique_ptr<Solver> make_solver(ir::Model model, const backends::SolverOptions& options,
                                    Delegate delegate = {});

}  // namespace ftm::exact
