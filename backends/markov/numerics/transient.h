#pragma once

#include <memory>
#include <vector>

#include "backends/markov/chain/chain.h"
#include "backends/markov/meter.h"
#include "backends/markov/numerics/estimate.h"

namespace ftm::markov {

/// The gauges at one time, after all that happens at that time.
struct Reading {
  /// What each gains an hour. For a gauge of the time spent in some states, their probability.
  std::vector<Estimate> rates;
  std::vector<Estimate> totals;
};

/// Where a chain is after a span of time, and what it earned on the way.
struct Crossing {
  Terms distribution;
  std::vector<double> earnings;
  /// Holds for each of those numbers, however small.
  double relative_error = 0;
};

/// Follows a chain through time. The chain and the meter must outlive it.
class Transient {
 public:
  virtual ~Transient() = default;

  /// `horizon` is the latest time that the caller expects to ask for next, at least `time`.
  virtual Reading at(double time, double horizon) = 0;
  /// Makes later readings more accurate by about this factor below 1, unless nothing can be done.
  virtual bool refine(double factor) = 0;
};

/// A Transient that keeps the relative accuracy of every number, and can start anywhere.
class Propagator : public Transient {
 public:
  /// Whether a time however late now takes hardly more work than an early one.
  virtual bool reaches_far() const = 0;
  /// Over (start, end].
  virtual Crossing cross(const Terms& distribution, double start, double end) = 0;
};

/// By uniformisation, one step for each expected move of the fastest state. It keeps what the
/// gauges read at each step, so any time that it has passed costs only a weighted sum.
std::unique_ptr<Propagator> make_uniformisation(const Chain& chain, Meter& meter);

/// By squaring dense matrices, for small chains that are stiff or run through many cycles.
std::unique_ptr<Propagator> make_squaring(const Chain& chain, Meter& meter);

/// By polynomial interpolation, for large chains with many ticks or with a few very fast moves.
/// Its error is absolute, so it is no good for tiny results; and it keeps no history.
std::unique_ptr<Transient> make_interpolation(const Chain& chain, Meter& meter);

/// The work that it takes to read a chain of this top rate at `points` times up to `horizon`.
double uniformisation_work(const Chain& chain, double rate, double horizon);
double squaring_work(const Chain& chain, double rate, double horizon, double points);

}  // namespace ftm::markov
