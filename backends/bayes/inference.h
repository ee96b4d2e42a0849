#pragma once

#include <optional>
#include <vector>

#include "backends/bayes/extrapolation.h"
#include "backends/bayes/network.h"
#include "backends/common/priors.h"
#include "backends/common/solver.h"

namespace ftm::bayes {

/// A number to be read from one node's marginal.
struct Readout {
  enum class Kind {
    /// Of a discrete node.
    Chance,
    /// The mean share of (0, `time`] that lies after a fine node.
    Share,
    /// The mean of a fine node, up to the last mark.
    Mean,
    /// The chance that a node lies past the last mark.
    Beyond,
    /// The density of a time, just after `time`; at first it is taken over `reach`.
    Density,
  };

  Kind kind = Kind::Chance;
  NodeId node = 0;
  bool complement = false;
  double time = 0;
  double reach = 0;
};

struct Problem {
  Network network;
  std::vector<NodeId> evidence;
  std::vector<Readout> readouts;
  /// All the times that nodes and readouts name.
  std::vector<double> marks;
};

struct Allowance {
  /// The work that is worth a better answer, and the most that is allowed for a usable one.
  double gladly = 0;
  double at_most = 0;
};

struct Inference {
  std::vector<Limit> readings;
  Limit likelihood;
  double work = 0;
  /// The most states of a node, and the most nodes in a clique.
  std::size_t states = 0;
  std::size_t width = 0;
};

/// An answer is usable if its error is below this share of it, or of the largest on its curve.
constexpr double usable_error = 1e-3;

/// Nothing if the evidence is impossible. Throws Refused.
std::optional<Inference> infer(Problem problem, std::span<const backends::PriorLaw> priors,
                               const Allowance& allowance, const backends::SolverOptions& options);

}  // namespace ftm::bayes
