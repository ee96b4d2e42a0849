#include "backends/stpn/algebra/size.h"

#include <limits>

namespace ftm::stpn {
namespace {

/// The rounding of one step from class to class, in which a coefficient sees some dozen operations.
constexpr Real relative_rounding = 64 * std::numeric_limits<Real>::epsilon();
/// A power has a byte, and must leave room for a series or a law.
constexpr unsigned most_degree = 150;

/// Bounds the integral over a zone of each monomial times an exponential.
class Moments {
 public:
  Moments(const Expolynomial& function, const Zone& zone, Real weight, Meter& meter)
      : gaps_(zone.gaps()) {
    Real exponent = function.offset;
    Real steepness = 0;
    for (std::size_t gap = 0; gap < gaps_; ++gap) {
      const Real rise = -function.decays[gap] * in_units(zone.width(gap));
      exponent += std::max<Real>(rise, 0);
      steepness += std::abs(rise);
    }
    // The box around the zone has corners where a steep exponential is far higher than in it.
    bool is_flat = false;
    if (gaps_ > 1 && steepness > 8) {
      meter.spend(static_cast<double>(100 * zone.points() << zone.points()));
      const Real highest = function.offset + zone.highest_exponent(function.decays);
      is_flat = highest + std::log(steepness) < exponent;
      if (is_flat) exponent = highest;
    }
    factor_ = weight * std::exp(exponent);
    for (std::size_t gap = 0; gap < gaps_; ++gap) {
      starts_[gap] = table_.size();
      tabulate(in_units(zone.width(gap)), is_flat ? 0 : function.decays[gap], function.degree(gap));
    }
    meter.spend(
        static_cast<double>(300 + 20 * table_.size() + 6 * (gaps_ + 2) * function.terms.size()));
  }

  Real of(Powers powers) const {
    Real bound = factor_;
    for (std::size_t gap = 0; gap < gaps_; ++gap) {
      bound *= table_[starts_[gap] + power_of(powers, gap)];
    }
    return bound;
  }

 private:
  /// The exponential is taken as 1 where it is highest.
  void tabulate(Real width, Real decay, unsigned degree) {
    Real raised = width;
    Real steep = decay == 0 ? 0 : 1 / std::abs(decay);
    for (unsigned power = 0; power <= degree; ++power) {
      const Real flat = raised / (power + 1);
      table_.push_back(decay == 0 ? flat : std::min(flat, steep));
      raised *= width;
      steep *= decay > 0 ? (power + 1) / decay : width;
    }
  }

  std::size_t gaps_;
  Real factor_ = 0;
  std::array<std::size_t, most_variables> starts_{};
  std::vector<Real> table_;
};

unsigned total_degree(Powers powers) {
  unsigned degree = 0;
  for (; powers != 0; powers >>= 8) degree += powers & 0xff;
  return degree;
}

}  // namespace

Real prune(Expolynomial& function, const Zone& zone, Real weight, Losses& losses) {
  const Moments moments(function, zone, weight, losses.meter);
  Real kept = 0;
  auto end = function.terms.begin();
  for (const Monomial& term : function.terms) {
    const Real moment = moments.of(term.powers);
    const Real size = std::abs(term.value) * moment;
    const Real rounding = relative_rounding * term.bulk * moment;
    losses.rounding += rounding;
    if (size <= losses.tolerance || size <= rounding) {
      losses.dropped += size;
      continue;
    }
    if (!std::isfinite(size) || total_degree(term.powers) > most_degree) throw TooLong();
    kept += size;
    *end++ = {term.powers, term.value, std::abs(term.value)};
  }
  function.terms.erase(end, function.terms.end());
  return kept;
}

void economise(Expolynomial& function, const Zone& zone, Real weight, Losses& losses) {
  const Moments moments(function, zone, weight, losses.meter);
  Polynomial highest;
  for (std::size_t gap = 0; gap < zone.gaps(); ++gap) {
    const Real width = in_units(zone.width(gap));
    unsigned power = function.degree(gap);
    // The most that the Chebyshev polynomial with a leading coefficient of 1 comes to.
    Real ripple = 2;
    for (unsigned i = 0; i < power; ++i) ripple *= width / 4;
    for (; power > 0; --power, ripple /= width / 4) {
      highest.clear();
      std::erase_if(function.terms, [&](Monomial term) {
        if (power_of(term.powers, gap) != power) return false;
        term.powers -= to_the(gap, power);
        const Real error = (std::abs(term.value) + relative_rounding * term.bulk) * ripple *
                           moments.of(term.powers);
        if (!(error <= losses.tolerance)) return false;
        losses.dropped += error;
        highest.push_back(term);
        return true;
      });
      losses.meter.spend(static_cast<double>(30 + 4 * function.terms.size()));
      Real coefficient = -1;
      for (unsigned lower = power; lower > 0 && !highest.empty(); --lower) {
        coefficient *=
            -width * lower * (2 * lower - 1) / (2 * (power + lower - 1) * (power - lower + 1));
        add_multiple(function.terms, highest,
                     {to_the(gap, lower - 1), coefficient, std::abs(coefficient)}, losses.meter);
      }
    }
  }
}

void retune(Expolynomial& function, std::size_t gap, Real decay, const Zone& zone, Real weight,
            Losses& losses) {
  const Real rest = decay - function.decays[gap];
  if (rest == 0) return;
  function.decays[gap] = decay;
  const Moments moments(function, zone, weight, losses.meter);
  const Real reach = std::abs(rest) * in_units(zone.width(gap));

  // For each term that is still worth it, a bound on what the series from this order on adds.
  Polynomial open = function.terms;
  std::vector<Real> remainders;
  remainders.reserve(open.size());
  Real share = rest > 0 ? std::exp(reach) : 1;
  for (const Monomial& term : open) remainders.push_back(term.bulk * moments.of(term.powers));
  Real coefficient = 1;
  for (unsigned order = 1; !open.empty(); ++order) {
    share *= reach / order;
    coefficient *= rest / order;
    std::size_t kept = 0;
    for (std::size_t i = 0; i < open.size(); ++i) {
      if (remainders[i] * share <= losses.tolerance || share < relative_rounding / 64) {
        losses.dropped += remainders[i] * share;
        continue;
      }
      remainders[kept] = remainders[i];
      open[kept++] = open[i];
    }
    open.resize(kept);
    add_multiple(function.terms, open, {to_the(gap, order), coefficient, std::abs(coefficient)},
                 losses.meter);
  }
}

}  // namespace ftm::stpn
