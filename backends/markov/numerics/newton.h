#pragma once

#include <functional>
#include <span>
#include <vector>

namespace ftm::markov {

/// Applies a polynomial g of a stochastic operator A to a vector v, in Newton's form:
///
///     g(A) v = g(z) v + g'(A) (A - z) v,  where g' is the quotient of g by (x - z).
///
/// Each node z is put where most of the vector's spectrum lies, which makes (A - z) v small. If g
/// has no negative coefficient and z is not negative, g' has none either, so all that is left to
/// add is at most g'(1) times the norm of that vector. The node 0 throughout gives Horner's rule.
class Newton {
 public:
  /// Sets `next` to A times `vector`, aiming at an error of `tolerance`. Returns a bound on it.
  using Operator = std::function<double(const std::vector<double>& vector, double norm,
                                        std::vector<double>& next, double tolerance)>;

  /// A vector is a signed distribution over `states`, followed by totals that count in the norm
  /// with these weights.
  Newton(std::size_t states, std::vector<double> weights);

  /// Sets `result`, and returns a bound on its error. If `adapts`, that is infinite as soon as
  /// cancellation has put `tolerance` out of reach.
  double apply(std::vector<double> polynomial, const Operator& step, bool adapts,
               const std::vector<double>& vector, std::vector<double>& result, double tolerance);

  double norm(const std::vector<double>& vector) const;

 private:
  double best_node() const;
  /// Adds `coefficient` times `term_` to `result`, and returns the norm of the next term.
  double advance(double node, double coefficient, std::vector<double>& result);

  std::size_t states_;
  std::vector<double> weights_;
  std::vector<double> term_;
  std::vector<double> next_;
};

}  // namespace ftm::markov
