#pragma once

#include <cstddef>
#include <vector>

namespace ftm::markov {

/// How many terms of a Poisson distribution leave out a probability of at most `cut`.
std::size_t poisson_terms(double mean, double cut);

/// The first terms of a Poisson distribution, each to full relative accuracy.
struct Poisson {
  /// `terms` is at least what poisson_terms gives for a cut of 1e-3.
  Poisson(double mean, std::size_t terms);

  /// The chance of exactly k, and of more than k.
  std::vector<double> exactly;
  std::vector<double> more_than;
  /// A bound on the total error of the terms, those left out included.
  double tail = 0;
};

}  // namespace ftm::markov
