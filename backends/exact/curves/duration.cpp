#include "backends/exact/curves/duration.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "backends/common/laws.h"
#include "ir/overloaded.h"
#include "runtime/special.h"

namespace ftm::exact {
namespace {

bool is_continuous(const ir::Law& law) {
  return ir::match(
      law.form, [](const ir::Exponential& l) { return l.rate > 0; },
      [](const ir::Erlang& l) { return l.rate > 0; }, [](const ir::Fixed&) { return false; },
      [](const ir::Empirical&) { return false; }, [](const ir::Probability&) { return false; },
      [](const auto&) { return true; });
}

double scale_of(const ir::Law& law, const runtime::Distribution& distribution) {
  if (is_continuous(law)) return std::max(distribution.quantile(0.5), 1e-280);
  // Halfway from the start to the end, since it may begin above 0 and stop short of 1.
  const double start = distribution.cdf(0);
  const double end = distribution.cdf(ir::forever);
  return start < end ? distribution.quantile((start + end) / 2) : ir::forever;
}

/// The integral of the terms' sizes between two times, over the pieces in which they can cancel.
double cancelling_mass(const ir::Law& law, double from, double to) {
  const auto* pieces = law.as<ir::Expolynomial>();
  if (pieces == nullptr) return 0;
  double mass = 0;
  for (const ir::Expolynomial::Piece& piece : pieces->pieces) {
    const double begin = std::max(from, piece.from);
    const double end = std::min(to, piece.to);
    const auto is_negative = [](const auto& term) { return term.coefficient < 0; };
    if (begin >= end || std::ranges::none_of(piece.terms, is_negative)) continue;
    for (const auto& [coefficient, power, decay] : piece.terms) {
      double integral =
          std::pow(end, power) * std::exp(-decay * (decay > 0 ? begin : end)) * (end - begin);
      if (end == ir::forever) {
        integral = std::tgamma(power + 1) / std::pow(decay, power + 1) *
                   runtime::gamma_above(power + 1, decay * begin);
      }
      mass += std::abs(coefficient) * integral;
    }
  }
  return mass;
}

double gamma_density(double shape, double rate, double time) {
  const double x = rate * time;
  if (shape < 30) return rate * std::exp((shape - 1) * std::log(x) - x) / std::tgamma(shape);
  // Stirling's series, about the mode so that no large terms cancel.
  const double ratio = x / shape;
  const double inverse = 1 / (shape * shape);
  const double rest = (1.0 / 12 - (1.0 / 360 - inverse / 1260) * inverse) / shape;
  return std::exp(shape * (std::log(ratio) - (ratio - 1)) - rest) *
         std::sqrt(shape / (2 * std::numbers::pi)) / time;
}

double normal_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

double cut_normal_density(const ir::Normal& law, double time) {
  const double cut = -law.mean / law.sd;
  if (cut < 20) {
    return normal_density((time - law.mean) / law.sd) / law.sd /
           (std::erfc(cut / std::numbers::sqrt2) / 2);
  }
  const double z = time / law.sd;
  double hazard = cut;
  for (int k = 12; k >= 1; --k) hazard = cut + k / hazard;
  return hazard * std::exp(-z * (cut + z / 2)) / law.sd;
}

double expolynomial_density(const ir::Expolynomial& law, double time) {
  const auto piece = std::ranges::upper_bound(law.pieces, time, {}, &ir::Expolynomial::Piece::to);
  if (piece == law.pieces.end() || time < piece->from) return 0;
  double sum = 0;
  for (const ir::Expolynomial::Term& term : piece->terms) {
    sum += term.coefficient * std::exp(term.power * std::log(time) - term.decay * time);
  }
  return std::max(sum, 0.0);
}

}  // namespace

Duration::Duration(const ir::Law& law) : Duration(law, backends::make_distribution(law)) {}

Duration::Duration(const ir::Law& law, std::unique_ptr<runtime::Distribution> distribution)
    : PointCurve({cancelling_mass(law, 0, ir::forever) == 0, scale_of(law, *distribution)}),
      law_(law),
      distribution_(std::move(distribution)),
      has_density_(is_continuous(law)) {
  if (const auto* fixed = law.as<ir::Fixed>()) atoms_.push_back({fixed->time, 1});
  if (const auto* now = law.as<ir::Probability>()) atoms_.push_back({0, now->chance});
  if (const auto* empirical = law.as<ir::Empirical>()) {
    for (const double time : empirical->times) {
      if (atoms_.empty() || atoms_.back().time != time) atoms_.push_back({time, 0});
      ++atoms_.back().mass;
    }
    for (Atom& atom : atoms_) atom.mass /= static_cast<double>(empirical->times.size());
  }
}

Chance Duration::value(double time) const {
  if (!has_density_) {
    time *= 1 + coincidence;
    return {distribution_->cdf(time), distribution_->survival(time)};
  }
  if (time == ir::forever) return Chance::of(1);
  // The scale is the median, so this takes the smaller side.
  const bool is_late = time > traits.scale;
  Chance side = Chance::of(is_late ? distribution_->survival(time) : distribution_->cdf(time));
  if (!traits.closed_form) {
    side.error =
        32 * epsilon * cancelling_mass(law_, is_late ? time : 0, is_late ? ir::forever : time);
  }
  return side.negated_if(is_late);
}

double Duration::density(double time) const {
  return ir::match(
      law_.form, [&](const ir::Exponential& l) { return l.rate * std::exp(-l.rate * time); },
      [&](const ir::Erlang& l) { return gamma_density(l.stages, l.rate, time); },
      [&](const ir::Gamma& l) { return gamma_density(l.shape, 1 / l.scale, time); },
      [&](const ir::Weibull& l) {
        const double hazard = std::min(std::pow(time / l.scale, l.shape), 1e3);
        return l.shape / time * hazard * std::exp(-hazard);
      },
      [&](const ir::Lognormal& l) {
        return normal_density(std::log(time / l.median) / l.sigma) / (l.sigma * time);
      },
      [&](const ir::Normal& l) { return cut_normal_density(l, time); },
      [&](const ir::Uniform& l) {
        return time >= l.min && time <= l.max ? 1 / (l.max - l.min) : 0;
      },
      [&](const ir::Expolynomial& l) { return expolynomial_density(l, time); },
      [](const auto&) { return 0.0; });
}

std::vector<double> Duration::landmarks() const {
  std::vector<double> times;
  for (const Kink& kink : kinks(ir::forever)) times.push_back(kink.time);
  if (law_.as<ir::Uniform>() != nullptr) return times;
  for (const double p : {0.5, 0.99, 1 - 1e-6, 1 - 1e-14})
    times.push_back(distribution_->quantile(p));
  for (const double p : {1e-2, 1e-6, 1e-14}) {
    // Only a narrow law needs marks on its way up.
    const double time = distribution_->quantile(p);
    if (time > traits.scale / 8) times.push_back(time);
  }
  return times;
}

void Duration::add_kinks(double /*until*/, std::vector<Kink>& kinks) const {
  for (const Atom& atom : atoms_) kinks.push_back({atom.time, 0});
  if (const auto* uniform = law_.as<ir::Uniform>()) {
    kinks.insert(kinks.end(), {{uniform->min, 1}, {uniform->max, 1}});
  } else if (const auto* pieces = law_.as<ir::Expolynomial>()) {
    for (const ir::Expolynomial::Piece& piece : pieces->pieces) {
      kinks.push_back({piece.from, 1});
      if (piece.to != ir::forever) kinks.push_back({piece.to, 1});
    }
  } else if (has_density_) {
    kinks.push_back({0, 1});
  }
}

std::vector<ir::Law> stages_of(const ir::Law& law) {
  if (law.as<ir::Series>() == nullptr) return {law};
  std::vector<ir::Law> stages;
  std::map<double, int> stages_by_rate;
  double shift = 0;
  for (std::vector<const ir::Law*> waiting{&law}; !waiting.empty();) {
    const ir::Law& next = *waiting.back();
    waiting.pop_back();
    ir::match(
        next.form,
        [&](const ir::Series& series) {
          for (const ir::Law& part : series.laws) waiting.push_back(&part);
        },
        [&](const ir::Exponential& l) { ++stages_by_rate[l.rate]; },
        [&](const ir::Erlang& l) { stages_by_rate[l.rate] += l.stages; },
        [&](const ir::Fixed& l) { shift += l.time; }, [&](const auto&) { stages.push_back(next); });
  }
  for (const auto& [rate, count] : stages_by_rate) {
    stages.push_back(count == 1 ? ir::Law{ir::Exponential{rate}}
                                : ir::Law{ir::Erlang{count, rate}});
  }
  if (shift > 0 || stages.empty()) stages.push_back({ir::Fixed{shift}});
  return stages;
}

double mean_of(const ir::Law& law) {
  double sum = 0;
  for (const ir::Law& stage : stages_of(law)) sum += backends::make_distribution(stage)->mean();
  return sum;
}

}  // namespace ftm::exact
