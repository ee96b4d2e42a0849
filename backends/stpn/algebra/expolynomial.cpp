#include "backends/stpn/algebra/expolynomial.h"

namespace ftm::stpn {
namespace {

Monomial product_of(const Monomial& a, const Monomial& b) {
  return {a.powers + b.powers, a.value * b.value, a.bulk * b.bulk};
}

Monomial exactly(Real value, Powers powers = 0) { return {powers, value, std::abs(value)}; }

/// For each power of the variable, what it is multiplied by.
std::vector<Polynomial> coefficients_of(const Expolynomial& function, std::size_t variable) {
  std::vector<Polynomial> coefficients(function.degree(variable) + 1);
  for (Monomial term : function.terms) {
    const unsigned power = power_of(term.powers, variable);
    term.powers -= to_the(variable, power);
    coefficients[power].push_back(term);
  }
  return coefficients;
}

/// An exponent of this size is itself rounded by as much as the usual steps together.
constexpr Real large_exponent = 32;

}  // namespace

// Merges from the back, in place.
void add_multiple(Polynomial& sum, const Polynomial& terms, const Monomial& factor, Meter& meter) {
  meter.spend(static_cast<double>(40 + 14 * terms.size() + 3 * sum.size()));
  std::size_t own = sum.size();
  std::size_t size = own + terms.size();
  for (std::size_t i = 0, j = 0; i < own && j < terms.size();) {
    const Powers a = sum[i].powers;
    const Powers b = terms[j].powers + factor.powers;
    size -= a == b ? 1 : 0;
    i += a <= b ? 1 : 0;
    j += b <= a ? 1 : 0;
  }
  sum.resize(size);
  for (std::size_t j = terms.size(); j-- > 0;) {
    Monomial term = product_of(terms[j], factor);
    while (own > 0 && sum[own - 1].powers > term.powers) sum[--size] = sum[--own];
    if (own > 0 && sum[own - 1].powers == term.powers) {
      term.value += sum[--own].value;
      term.bulk += sum[own].bulk;
    }
    sum[--size] = term;
  }
}

void Expolynomial::substitute(std::size_t variable, const Linear& form, Meter& meter) {
  const Real decay = decays[variable];
  decays[variable] = 0;
  for (std::size_t i = 0; i < most_variables; ++i) decays[i] += decay * form.signs[i];
  offset -= decay * form.constant;
  if (const Real moved = std::abs(decay * form.constant); moved > large_exponent) {
    for (Monomial& term : terms) term.bulk *= moved / large_exponent;
  }
  if (degree(variable) == 0) return;

  std::vector<Polynomial> coefficients = coefficients_of(*this, variable);
  for (std::size_t power = coefficients.size() - 1; power > 0; --power) {
    const Polynomial& higher = coefficients[power];
    Polynomial& lower = coefficients[power - 1];
    if (form.constant != 0) add_multiple(lower, higher, exactly(form.constant), meter);
    for (std::size_t i = 0; i < most_variables; ++i) {
      if (form.signs[i] != 0)
        add_multiple(lower, higher, {to_the(i, 1), 1.0L * form.signs[i], 1}, meter);
    }
  }
  terms = std::move(coefficients[0]);
}

void Expolynomial::renumber(std::size_t from, std::size_t to) {
  for (; from != to; from < to ? ++from : --from) {
    const std::size_t next = from < to ? from + 1 : from - 1;
    std::swap(decays[from], decays[next]);
    for (Monomial& term : terms) {
      const unsigned both = power_of(term.powers, from) ^ power_of(term.powers, next);
      term.powers ^= to_the(from, both) | to_the(next, both);
    }
  }
  if (!std::ranges::is_sorted(terms, {}, &Monomial::powers)) {
    std::ranges::sort(terms, {}, &Monomial::powers);
  }
}

void Expolynomial::add(Expolynomial other, Meter& meter) {
  if (terms.empty() || (other.offset > offset && !other.terms.empty())) std::swap(*this, other);
  if (other.terms.empty()) return;
  const Real factor = other.offset == offset ? 1 : std::exp(other.offset - offset);
  add_multiple(terms, other.terms, exactly(factor), meter);
}

Expolynomial Expolynomial::times(const Expolynomial& other, Meter& meter) const {
  Expolynomial product{{}, decays, offset + other.offset};
  for (std::size_t i = 0; i < most_variables; ++i) product.decays[i] += other.decays[i];
  for (const Monomial& term : other.terms) add_multiple(product.terms, terms, term, meter);
  return product;
}

void Expolynomial::scale(Real factor) {
  for (Monomial& term : terms) term = product_of(term, exactly(factor));
}

Expolynomial Expolynomial::primitive(std::size_t variable, Meter& meter) const {
  const Real decay = decays[variable];
  Expolynomial result{{}, decays, offset};
  if (decay == 0) {
    result.terms = terms;
    for (Monomial& term : result.terms) {
      const Real power = power_of(term.powers, variable) + 1;
      term = {term.powers + to_the(variable, 1), term.value / power, term.bulk / power};
    }
    return result;
  }
  // By parts, from the highest power down.
  std::vector<Polynomial> coefficients = coefficients_of(*this, variable);
  for (auto power = static_cast<unsigned>(coefficients.size()); power-- > 0;) {
    const Polynomial& own = coefficients[power];
    add_multiple(result.terms, own, exactly(-1 / decay, to_the(variable, power)), meter);
    if (power > 0) add_multiple(coefficients[power - 1], own, exactly(power / decay), meter);
  }
  return result;
}

unsigned Expolynomial::degree(std::size_t variable) const {
  unsigned most = 0;
  for (const Monomial& term : terms) most = std::max(most, power_of(term.powers, variable));
  return most;
}

Real Expolynomial::at(Real x) const {
  Real sum = 0;
  Real raised = 1;
  Powers power = 0;
  for (const Monomial& term : terms) {
    for (; power < term.powers; ++power) raised *= x;
    sum += term.value * raised;
  }
  return sum * std::exp(offset - decays[0] * x);
}

}  // namespace ftm::stpn
