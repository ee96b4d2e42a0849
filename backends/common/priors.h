#pragma once

#include <memory>
#include <vector>

#include "ir/uncertainty.h"
#include "runtime/distribution.h"

namespace ftm::backends {

/// A prior is followed out to this normal score on either side, which leaves out 3e-12 of it.
constexpr double farthest_score = 7;

/// The law of an uncertain parameter. Safe to share between threads.
class PriorLaw {
 public:
  explicit PriorLaw(const ir::Prior& prior);

  /// The values that it can take, each as likely as the others; none if it has a density.
  const std::vector<double>& atoms() const { return atoms_; }

  double quantile(double share) const;
  /// The value with as much of the prior below it as a standard normal law has below `score`.
  double at_score(double score) const;
  double sample(runtime::RandomStream& random) const;
  /// Only without atoms. Good to about eight digits.
  double density(double value) const;

 private:
  double moderate(double value) const;

  ir::Prior prior_;
  std::shared_ptr<const runtime::Distribution> law_;
  std::vector<double> atoms_;
  /// The chance of being at most `prior_.most`.
  double kept_ = 1;
};

std::vector<PriorLaw> priors_of(std::span<const ir::UncertainParameter> parameters);

}  // namespace ftm::backends
