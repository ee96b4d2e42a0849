#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "backends/stpn/algebra/ticks.h"
#include "backends/stpn/meter.h"

// Polynomials in a few variables, times an exponential.
namespace ftm::stpn {

constexpr std::size_t most_variables = 8;

/// A byte for each variable.
using Powers = std::uint64_t;

constexpr Powers to_the(std::size_t variable, unsigned power) {
  return Powers{power} << (8 * variable);
}
constexpr unsigned power_of(Powers powers, std::size_t variable) {
  return powers >> (8 * variable) & 0xff;
}

struct Monomial {
  Powers powers = 0;
  Real value = 0;
  /// What the value would be if nothing had cancelled. Its rounding is in proportion to this.
  Real bulk = 0;
};

/// In order of their powers.
using Polynomial = std::vector<Monomial>;

/// Adds `terms` times `factor`.
void add_multiple(Polynomial& sum, const Polynomial& terms, const Monomial& factor, Meter& meter);

/// A constant, plus or minus some variables.
struct Linear {
  Real constant = 0;
  std::array<signed char, most_variables> signs{};
};

/// `terms` times exp(`offset` - the sum of each decay times its variable). The offset stays apart,
/// since its exponential alone could overflow.
struct Expolynomial {
  Polynomial terms;
  std::array<Real, most_variables> decays{};
  Real offset = 0;

  /// The form may read the variable itself.
  void substitute(std::size_t variable, const Linear& form, Meter& meter);
  /// Gives the variable a new number; those in between make way.
  void renumber(std::size_t from, std::size_t to);

  /// The decays must be the same.
  void add(Expolynomial other, Meter& meter);
  Expolynomial times(const Expolynomial& other, Meter& meter) const;
  void scale(Real factor);

  /// An antiderivative. It loses digits where the decay is small but not 0.
  Expolynomial primitive(std::size_t variable, Meter& meter) const;
  unsigned degree(std::size_t variable) const;
  /// For one in the first variable alone.
  Real at(Real x) const;
};

}  // namespace ftm::stpn
