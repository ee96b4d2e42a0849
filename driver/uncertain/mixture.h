#pragma once

#include <functional>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "driver/plan/solvers.h"
#include "driver/uncertain/integration.h"
#include "ir/uncertainty.h"

namespace ftm::driver {

/// The engine refuses the question under some draw.
struct Declined {
  Attempt attempt;
};

/// What averages and statistics share: which parameters matter, and how one draw is solved.
class Mixture {
 public:
  /// All that the answer depends on in a drawn scenario, as text.
  using Describe = std::function<std::string(const ir::Scenario&)>;
  using Solve = std::function<Reply(ir::Scenario&, std::uint64_t seed)>;

  Mixture(const ir::Model& model, std::span<const ir::UncertainParameter> parameters,
          const RunOptions& options, Method method, Effort effort);

  /// Leaves at their values the parameters that change nothing.
  void keep_relevant(const Describe& describe);
  const std::vector<ir::UncertainParameter>& parameters() const { return drawn_; }

  /// It needs this object.
  Integrand integrand(Solve solve) const;

  /// In a drawn model, which loses its uncertainty. Throws Declined and ir::ModelError.
  std::vector<backends::Solution> solve(ir::Model& model,
                                        std::span<const ir::QuestionId> questions) const;

  /// The mean by quadrature, or else by a design.
  Integral mean(const Integrand& integrand) const;
  /// Throws ir::ModelError if no draw fits the evidence, or if the tails decide the result.
  void check(const Integral& integral, const ir::Question& question, bool is_bounded) const;
  /// With `count` of the integral's values, from `first` on.
  Attempt attempt(const Integral& integral, std::size_t first, std::size_t count) const;
  [[noreturn]] void decline(ir::Span span, std::string reason) const;

  /// For the engines within a draw.
  const RunOptions& inner_options() const { return inner_; }

 private:
  ir::Scenario scenario_at(std::span<const double> values) const;

  const ir::Model& model_;
  const RunOptions& options_;
  RunOptions inner_;
  Method method_;
  Effort effort_;
  std::vector<ir::UncertainParameter> drawn_;
  mutable std::mutex mutex_;
  mutable bool needed_markov_ = false;
  /// The evidence that some draw made impossible.
  mutable std::exception_ptr conflict_;
};

ir::Model& model_of(ir::Scenario& scenario, std::size_t source);

/// What the questions depend on, as text.
std::string describe_questions(const ir::Model& model, std::span<const ir::QuestionId> questions);

}  // namespace ftm::driver
