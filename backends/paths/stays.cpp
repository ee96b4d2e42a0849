#include "backends/paths/stays.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace ftm::paths {
namespace {

using Vector = std::vector<Real>;
using Matrix = std::vector<Vector>;

constexpr double work_of_a_product = 3;

/// Past these, the jumps of a Poisson process add nothing even to the farthest state.
double jumps_needed(double mean, std::size_t states) {
  return mean + 12 * std::sqrt(mean) + 20 + static_cast<double>(std::min<std::size_t>(states, 300));
}

Vector poisson_weights(Real mean, std::size_t states) {
  Vector weights(static_cast<std::size_t>(jumps_needed(static_cast<double>(mean), states)));
  const auto mode = static_cast<std::size_t>(mean);
  weights[mode] = 1;
  for (std::size_t n = mode; n > 0; --n) weights[n - 1] = weights[n] * static_cast<Real>(n) / mean;
  for (std::size_t n = mode + 1; n < weights.size(); ++n) {
    weights[n] = weights[n - 1] * mean / static_cast<Real>(n);
  }
  const Real sum = std::accumulate(weights.begin(), weights.end(), Real{0});
  for (Real& weight : weights) weight /= sum;
  return weights;
}

/// The sum over n of `weights[n]` times the distribution after n jumps at the rate `pace`.
Vector after_jumps(const Strand& strand, Real pace, Vector now, const Vector& weights) {
  Vector sum(now.size());
  Vector next(now.size());
  const Real gap = 1 / pace;
  for (const Real weight : weights) {
    for (std::size_t i = 0; i < now.size(); ++i) {
      sum[i] += weight * now[i];
      next[i] = now[i] * (pace - strand.exits[i]) * gap;
    }
    for (const Flow& flow : strand.flows) next[flow.to] += now[flow.from] * flow.rate * gap;
    now.swap(next);
  }
  return sum;
}

Vector stays_by_jumps(const Strand& strand, Real pace, Real time) {
  Vector weights = poisson_weights(pace * time, strand.exits.size());
  Real beyond = 0;
  for (std::size_t n = weights.size(); n-- > 0;) {
    const Real own = weights[n];
    weights[n] = beyond / pace;
    beyond += own;
  }
  return after_jumps(strand, pace, strand.initial, weights);
}

Vector product(const Vector& row, const Matrix& matrix) {
  Vector result(row.size());
  for (std::size_t k = 0; k < row.size(); ++k) {
    if (row[k] == 0) continue;
    for (std::size_t j = 0; j < row.size(); ++j) result[j] += row[k] * matrix[k][j];
  }
  return result;
}

bool has_no_cycle(const Strand& strand) {
  std::vector<std::vector<std::uint32_t>> targets(strand.exits.size());
  std::vector<std::size_t> sources(strand.exits.size());
  for (const Flow& flow : strand.flows) {
    targets[flow.from].push_back(flow.to);
    ++sources[flow.to];
  }
  std::vector<std::size_t> sorted;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (sources[i] == 0) sorted.push_back(i);
  }
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    for (const std::uint32_t target : targets[sorted[i]]) {
      if (--sources[target] == 0) sorted.push_back(target);
    }
  }
  return sorted.size() == sources.size();
}

/// Without a cycle the diagonal is known, which keeps the rounding from doubling with the time.
Vector stays_by_doubling(const Strand& strand, Real pace, Real horizon, int doublings,
                         bool is_acyclic) {
  const std::size_t size = strand.exits.size();
  Real time = std::ldexp(horizon, -doublings);
  const Vector weights = poisson_weights(pace * time, size);
  Matrix moves(size, Vector(size));
  for (std::size_t i = 0; i < size; ++i) {
    moves[i][i] = 1;
    moves[i] = after_jumps(strand, pace, moves[i], weights);
  }
  Vector stays = stays_by_jumps(strand, pace, time);
  Matrix twice(size);
  for (int round = 0; round < doublings; ++round) {
    const Vector later = product(stays, moves);
    time *= 2;
    for (std::size_t i = 0; i < size; ++i) {
      stays[i] += later[i];
      twice[i] = product(moves[i], moves);
      if (is_acyclic) twice[i][i] = std::exp(-strand.exits[i] * time);
    }
    moves.swap(twice);
  }
  return stays;
}

}  // namespace

Stays stays_in(const Strand& strand, double horizon, Meter& meter) {
  const Real pace = std::ranges::max(strand.exits);
  if (pace * horizon == 0) {
    Stays stays{strand.initial};
    for (Real& hours : stays.hours) hours *= horizon;
    return stays;
  }
  const std::size_t states = strand.exits.size();
  const auto size = static_cast<double>(states);
  const auto jumps = static_cast<double>(pace * horizon);
  const int doublings = std::max(std::ilogb(pace * horizon) + 1, 0);
  const double one_jump = 2 * size + static_cast<double>(strand.flows.size()) + 4;
  const double by_jumps = jumps_needed(jumps, states) * one_jump;
  const double by_doubling =
      size * (jumps_needed(1, states) * one_jump + doublings * (size * size / 2 + 60));
  meter.spend(work_of_a_product * std::min(by_jumps, by_doubling));

  // The rates themselves are doubles.
  const double of_rates = 8 * std::numeric_limits<double>::epsilon() * (std::min(size, 300.0) + 4);
  const double of_a_jump = 64 * static_cast<double>(std::numeric_limits<Real>::epsilon());
  if (by_jumps <= by_doubling) {
    return {stays_by_jumps(strand, pace, horizon), of_rates + of_a_jump * jumps};
  }
  const bool is_acyclic = has_no_cycle(strand);
  return {stays_by_doubling(strand, pace, horizon, doublings, is_acyclic),
          of_rates + of_a_jump * size * (is_acyclic ? doublings : 2 * jumps)};
}

}  // namespace ftm::paths
