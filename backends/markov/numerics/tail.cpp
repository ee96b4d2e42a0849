#include "backends/markov/numerics/tail.h"

#include <algorithm>
#include <cmath>

namespace ftm::markov {
namespace {

/// Smaller probabilities have lost digits to those that were flushed to 0.
constexpr double faint = negligible * 1e20;

/// exp(-decay t), its integral from 0, and the integral of that.
struct Decay {
  Decay(double decay, double time) {
    const double x = std::max(decay * time, -600.0);
    level = std::exp(-x);
    once = x == 0 ? time : time * (-std::expm1(-x) / x);
    double share = 0;
    if (std::abs(x) < 0.5) {
      for (int k = 20; k >= 2; --k) share = (1 - x * share) / k;
    } else {
      share = (1 + std::expm1(-x) / x) / x;
    }
    twice = time * (time * share);
  }

  double level;
  double once;
  double twice;
};

}  // namespace

std::optional<Tail> Tail::of(const Chain& chain, const Stepper& stepper,
                             std::span<const double> distribution) {
  const std::size_t states = chain.states();
  const auto rests = [&](std::size_t state) { return chain.flow.to.row(state).empty(); };
  std::vector<double> moving(stepper.size());
  for (std::size_t state = 0; state < states; ++state) {
    moving[state] = rests(state) ? 0 : distribution[state];
  }
  std::vector<double> next(stepper.size());
  stepper.step(moving.data(), next.data());

  double lowest = ir::forever;
  double highest = 0;
  long double mass = 0;
  long double leak = 0;
  for (std::size_t state = 0; state < states; ++state) {
    if (rests(state)) {
      leak += next[state];
    } else if (std::max(moving[state], next[state]) >= faint) {
      mass += moving[state];
      lowest = std::min(lowest, next[state] / moving[state]);
      highest = std::max(highest, next[state] / moving[state]);
    }
  }
  if (mass > 0 && !(highest - lowest <= 4 * stepper.rounding())) return std::nullopt;

  Tail tail;
  tail.gauges_.resize(chain.gauges);
  if (mass > 0) {
    tail.decay_ = stepper.rate() * static_cast<double>(leak / mass);
    tail.decay_error_ = stepper.rate() * (highest - lowest + stepper.rounding());
  }
  for (std::size_t state = 0; state < states; ++state) {
    if (!rests(state)) continue;
    for (const Sparse::Entry entry : chain.flow.earns.row(state)) {
      Gauge& gauge = tail.gauges_[entry.column];
      gauge.resting += distribution[state] * chain.flow.earns.value(entry);
      if (mass > 0) gauge.arriving += stepper.rate() * next[state] * chain.flow.earns.value(entry);
    }
  }
  for (std::size_t gauge = 0; gauge < chain.gauges && mass > 0; ++gauge) {
    tail.gauges_[gauge].fading = next[states + gauge];
  }
  return tail;
}

Reading Tail::after(double time) const {
  const Decay likely(decay_, time);
  const Decay slowest(decay_ - decay_error_, time);
  Reading reading;
  for (const Gauge& gauge : gauges_) {
    const auto rate = [&gauge](const Decay& decay) {
      return gauge.fading * decay.level + (gauge.arriving > 0 ? gauge.arriving * decay.once : 0);
    };
    const auto total = [&gauge](const Decay& decay) {
      return gauge.fading * decay.once + (gauge.arriving > 0 ? gauge.arriving * decay.twice : 0);
    };
    // Both are convex in the rate of decay, so the slowest one is the farthest off.
    reading.rates.push_back({gauge.resting + rate(likely), rate(slowest) - rate(likely)});
    reading.totals.push_back(
        {gauge.resting * time + total(likely), total(slowest) - total(likely)});
  }
  return reading;
}

}  // namespace ftm::markov
