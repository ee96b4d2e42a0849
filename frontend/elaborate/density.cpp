#include "frontend/elaborate/density.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ftm::frontend {
namespace {

using Term = ir::Expolynomial::Term;

/// The integral of u^power exp(-decay u) over [0, width], by series without cancellation.
long double moment(int power, long double decay, long double width) {
  const long double x = decay * width;
  constexpr long double negligible = 1e-21L;
  if (x > 200) return std::tgamma(power + 1.0L) / std::pow(decay, power + 1);
  if (std::isinf(width) || x < -5000) return std::numeric_limits<long double>::infinity();
  long double sum = 0;
  long double term = 1;
  for (int n = 0; n <= std::abs(x) || term > negligible * sum; ++n) {
    sum += term / (power + n + 1);
    term *= x > 0 ? x / (power + n + 1) : -x / (n + 1);
  }
  return std::pow(width, power + 1) * sum * (x > 0 ? std::exp(-x) : 1);
}

long double area_of(const Term& term, long double from, long double to) {
  long double sum = 0;
  long double binomial = 1;
  for (int j = 0; j <= term.power; ++j) {
    sum += binomial * std::pow(from, term.power - j) * moment(j, term.decay, to - from);
    binomial = binomial * (term.power - j) / (j + 1);
  }
  return term.coefficient * std::exp(-term.decay * from) * sum;
}

bool is_negative_at(const ir::Expolynomial::Piece& piece, long double time) {
  long double sum = 0;
  long double size = 0;
  for (const Term& term : piece.terms) {
    const long double value =
        term.coefficient * std::pow(time, term.power) * std::exp(-term.decay * time);
    sum += value;
    size += std::abs(value);
  }
  return sum < -1e-9L * size;
}

}  // namespace

double area_under(const ir::Expolynomial::Piece& piece) {
  long double area = 0;
  for (const Term& term : piece.terms) area += area_of(term, piece.from, piece.to);
  return std::isfinite(area) ? static_cast<double>(area) : std::numeric_limits<double>::infinity();
}

std::optional<double> where_negative(const ir::Expolynomial::Piece& piece) {
  if (std::ranges::all_of(piece.terms, [](const Term& term) { return term.coefficient >= 0; })) {
    return std::nullopt;
  }
  double width = piece.to - piece.from;
  if (std::isinf(width)) {
    constexpr double lifetimes = 100;
    width = lifetimes / std::ranges::min(piece.terms, {}, &Term::decay).decay;
  }
  // Evenly, and ever closer to the start, where fast terms live.
  constexpr int samples = 1000;
  for (int i = 0; i <= samples; ++i) {
    for (const double share : {static_cast<double>(i) / samples, std::pow(0.975, i)}) {
      const double time = piece.from + share * width;
      if (is_negative_at(piece, time)) return time;
    }
  }
  return std::nullopt;
}

}  // namespace ftm::frontend
