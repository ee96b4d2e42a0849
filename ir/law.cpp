#include "ir/law.h"

#include <algorithm>

#include <fmt/format.h>

#include "ir/overloaded.h"

namespace ftm::ir {
namespace {

std::string describe(const Expolynomial& law) {
  std::vector<std::string> pieces;
  for (const Expolynomial::Piece& piece : law.pieces) {
    std::vector<std::string> terms;
    terms.reserve(piece.terms.size());
    for (const Expolynomial::Term& term : piece.terms) {
      terms.push_back(fmt::format("{} t^{} exp({} t)", term.coefficient, term.power, -term.decay));
    }
    pieces.push_back(
        fmt::format("{} h .. {} h: {}", piece.from, piece.to, fmt::join(terms, " + ")));
  }
  return fmt::format("expolynomial({})", fmt::join(pieces, ", "));
}

std::string describe(const Series& series) {
  std::vector<std::string> laws;
  laws.reserve(series.laws.size());
  for (const Law& law : series.laws) laws.push_back(to_string(law));
  return fmt::format("phases({})", fmt::join(laws, ", "));
}

}  // namespace

bool has_atoms(const Law& law) {
  if (const auto* series = law.as<Series>()) return std::ranges::all_of(series->laws, has_atoms);
  return law.as<Fixed>() != nullptr || law.as<Empirical>() != nullptr ||
         law.as<Probability>() != nullptr;
}

bool is_instant(const Law& law) {
  return match(
      law.form, [](const Fixed& fixed) { return fixed.time == 0; },
      [](const Empirical& empirical) { return empirical.times.back() == 0; },
      [](const Series& series) { return std::ranges::all_of(series.laws, is_instant); },
      [](const auto&) { return false; });
}

std::string to_string(const Law& law) {
  using fmt::format;
  return match(
      law.form, [](const Exponential& l) { return format("exponential(rate: {} / h)", l.rate); },
      [](const Erlang& l) { return format("erlang(stages: {}, rate: {} / h)", l.stages, l.rate); },
      [](const Weibull& l) { return format("weibull(shape: {}, scale: {} h)", l.shape, l.scale); },
      [](const Gamma& l) { return format("gamma(shape: {}, scale: {} h)", l.shape, l.scale); },
      [](const Lognormal& l) {
        return format("lognormal(median: {} h, sigma: {})", l.median, l.sigma);
      },
      [](const Normal& l) { return format("normal(mean: {} h, sd: {} h)", l.mean, l.sd); },
      [](const Uniform& l) { return format("uniform(min: {} h, max: {} h)", l.min, l.max); },
      [](const Fixed& l) { return format("fixed({} h)", l.time); },
      [](const Expolynomial& l) { return describe(l); },
      [](const Empirical& l) { return format("empirical([{} h])", fmt::join(l.times, " h, ")); },
      [](const Probability& l) { return format("probability({})", l.chance); },
      [](const Series& l) { return describe(l); });
}

}  // namespace ftm::ir
