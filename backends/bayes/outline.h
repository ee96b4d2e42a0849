#pragma once

#include <vector>

#include "backends/bayes/network.h"
#include "backends/common/priors.h"

// What can be told of a network's times before it is discretised.
namespace ftm::bayes {

struct Outline {
  /// Up to the horizon, and only for a fine node: the times that have a chance of their own, and
  /// some at which the density jumps.
  std::vector<double> atoms;
  std::vector<double> kinks;
  /// Whether it has a density anywhere.
  bool is_diffuse = false;
  /// Next to none of its density lies outside these.
  double soonest = ir::forever;
  double latest = 0;
  /// No interval that it is likely to lie in may be wider.
  double widest = ir::forever;
};

/// One for each node. Also settles Node::may_tie. Throws Refused.
std::vector<Outline> outline(Network& network, double horizon);

/// The chance that one clock takes longer than `end_of_time` allows for.
constexpr double neglected_tail = 1e-13;

/// A time after which nothing happens, but for that chance for each clock.
double end_of_time(const Network& network, std::span<const backends::PriorLaw> priors);

/// False only if the time surely comes.
bool may_never_come(const Network& network, NodeId time);

}  // namespace ftm::bayes
