#include "backends/markov/numerics/newton.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backends/markov/chain/pages.h"
#include "backends/markov/numerics/estimate.h"
#include "ir/question.h"

namespace ftm::markov {
namespace {

/// Replaces the polynomial by its quotient by (x - node), and returns the remainder.
double divide(std::vector<double>& polynomial, double node) {
  for (std::size_t i = polynomial.size() - 1; i > 0; --i) polynomial[i - 1] += node * polynomial[i];
  const double remainder = polynomial.front();
  polynomial.erase(polynomial.begin());
  return remainder;
}

double slope_at_one(const std::vector<double>& polynomial) {
  double slope = 0;
  for (std::size_t i = 1; i < polynomial.size(); ++i)
    slope += static_cast<double>(i) * polynomial[i];
  return slope;
}

}  // namespace

Newton::Newton(std::size_t states, std::vector<double> weights)
    : states_(states),
      weights_(std::move(weights)),
      term_(zeros<double>(states + weights_.size())),
      next_(zeros<double>(term_.size())) {}

double Newton::norm(const std::vector<double>& vector) const {
  double sum = 0;
  for (std::size_t i = 0; i < states_; ++i) sum += std::abs(vector[i]);
  for (std::size_t i = 0; i < weights_.size(); ++i)
    sum += weights_[i] * std::abs(vector[states_ + i]);
  return sum;
}

/// Rayleigh's quotient, drawn toward the nearer end of [0, 1]: of two clusters of eigenvalues it is
/// better to remove one than to halve both.
double Newton::best_node() const {
  // Any node is sound, so a sample of the states will do.
  const std::size_t stride = states_ > 50'000 ? 7 : 1;
  double before = 0;
  double across = 0;
  double after = 0;
  for (std::size_t i = 0; i < states_; i += i < 4096 ? 1 : stride) {
    const double weight = i < 4096 ? 1 : static_cast<double>(stride);
    before += weight * term_[i] * term_[i];
    across += weight * term_[i] * next_[i];
    after += weight * next_[i] * next_[i];
  }
  const double node = 2 * across > before ? after / across : (across - after) / (before - across);
  return node > 0 ? std::min(node, 1.0) : 0;
}

double Newton::advance(double node, double coefficient, std::vector<double>& result) {
  double* const term = term_.data();
  const double* const next = next_.data();
  double* const sum = result.data();
  const auto update = [=](std::size_t i) {
    sum[i] += coefficient * term[i];
    term[i] = next[i] - node * term[i];
    return std::abs(term[i]);
  };
  double size = 0;
  std::size_t i = 0;
  for (; i + 1 < states_; i += 2) {
    const double first = update(i);
    size += first + update(i + 1);
  }
  for (; i < term_.size(); ++i) size += (i < states_ ? 1 : weights_[i - states_]) * update(i);
  return size;
}

double Newton::apply(std::vector<double> polynomial, const Operator& step, bool adapts,
                     const std::vector<double>& vector, std::vector<double>& result,
                     double tolerance) {
  constexpr double likely_terms = 16;
  term_ = vector;
  result.assign(vector.size(), 0);
  const auto degree = static_cast<double>(polynomial.size());
  double size = norm(term_);
  const double unavoidable = 1000 * degree * roundoff * size;
  double error = 0;
  for (;;) {
    const double reach = std::accumulate(polynomial.begin(), polynomial.end(), 0.0);
    // Rounding in the coefficients and in the sum.
    error += (degree + 4) * roundoff * reach * size;
    if (polynomial.size() == 1) break;
    if (reach * size <= tolerance / 2) return error + reach * size;
    const double share = tolerance / (2 * (adapts ? likely_terms : degree));
    const double step_error = step(term_, size, next_, share / slope_at_one(polynomial));
    const double node = adapts ? best_node() : 0;
    const double coefficient = divide(polynomial, node);
    error += std::accumulate(polynomial.begin(), polynomial.end(), 0.0) *
             (step_error + 3 * roundoff * size);
    if (adapts && !(error <= 4 * tolerance + unavoidable)) return ir::forever;
    size = advance(node, coefficient, result);
  }
  for (std::size_t i = 0; i < result.size(); ++i) result[i] += polynomial[0] * term_[i];
  return error;
}

}  // namespace ftm::markov
