#include "backends/common/laws.h"

#include <utility>
#include <vector>

#include "ir/overloaded.h"
#include "runtime/laws.h"

namespace ftm::backends {
namespace {

std::vector<runtime::DensityPiece> density_of(const ir::Expolynomial& law) {
  std::vector<runtime::DensityPiece> pieces;
  pieces.reserve(law.pieces.size());
  for (const ir::Expolynomial::Piece& piece : law.pieces) {
    pieces.push_back({piece.from, piece.to, {}});
    for (const ir::Expolynomial::Term& term : piece.terms) {
      pieces.back().terms.push_back({term.coefficient, term.power, term.decay});
    }
  }
  return pieces;
}

}  // namespace

std::unique_ptr<runtime::Sampler> make_sampler(const ir::Law& law) {
  const auto* series = law.as<ir::Series>();
  if (series == nullptr) return make_distribution(law);
  std::vector<std::unique_ptr<runtime::Sampler>> samplers;
  samplers.reserve(series->laws.size());
  for (const ir::Law& part : series->laws) samplers.push_back(make_sampler(part));
  return runtime::sum_of(std::move(samplers));
}

std::unique_ptr<runtime::Distribution> make_distribution(const ir::Law& law) {
  using namespace runtime;
  return ir::match(
      law.form, [](const ir::Exponential& l) { return exponential_law(l.rate); },
      [](const ir::Erlang& l) { return gamma_law(l.stages, 1 / l.rate); },
      [](const ir::Weibull& l) { return weibull_law(l.shape, l.scale); },
      [](const ir::Gamma& l) { return gamma_law(l.shape, l.scale); },
      [](const ir::Lognormal& l) { return lognormal_law(l.median, l.sigma); },
      [](const ir::Normal& l) { return positive_normal_law(l.mean, l.sd); },
      [](const ir::Uniform& l) { return uniform_law(l.min, l.max); },
      [](const ir::Fixed& l) { return empirical_law({l.time}); },
      [](const ir::Expolynomial& l) { return expolynomial_law(density_of(l)); },
      [](const ir::Empirical& l) { return empirical_law(l.times); },
      [](const ir::Probability& l) { return now_or_never_law(l.chance); },
      [](const ir::Series&) { return std::unique_ptr<Distribution>(); });
}

}  // namespace ftm::backends
