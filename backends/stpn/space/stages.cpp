#include "backends/stpn/space/stages.h"

#include <fmt/core.h>

#include "ir/overloaded.h"

namespace ftm::stpn {
namespace {

constexpr std::size_t most_legs = 1000;

class LegWriter {
 public:
  explicit LegWriter(const ir::Clock& clock) : clock_(clock) {}

  std::vector<Leg> write() {
    add(std::get<ir::Timer>(clock_.timing).law, true);
    legs_.back().ends = 1;
    return std::move(legs_);
  }

 private:
  [[noreturn]] void refuse(std::string_view law) const {
    throw Refused(clock_.span,
                  fmt::format("`{}` has {}, and a stochastic time Petri net needs "
                              "exponential, fixed, uniform, Erlang or expolynomial times",
                              clock_.name, law));
  }

  void add_stages(double stages, double rate) {
    if (static_cast<double>(legs_.size()) + stages > most_legs) refuse("over 1,000 stages");
    legs_.insert(legs_.end(), static_cast<std::size_t>(stages), {{ir::Exponential{rate}}});
  }

  /// From each value to the next, with a chance to end at each.
  void add_values(const std::vector<double>& times) {
    double before = 0;
    for (auto at = times.begin(); at != times.end();) {
      if (legs_.size() == most_legs) refuse("an empirical law of over 1,000 values");
      const auto next = std::upper_bound(at, times.end(), *at);
      const double share = static_cast<double>(next - at) / static_cast<double>(times.end() - at);
      legs_.push_back({{ir::Fixed{*at - before}}, share});
      before = *at;
      at = next;
    }
  }

  void add(const ir::Law& law, bool is_last) {
    ir::match(
        law.form, [&](const ir::Erlang& l) { add_stages(l.stages, l.rate); },
        [&](const ir::Gamma& l) {
          if (l.shape != std::floor(l.shape)) refuse("a gamma law whose shape is not whole");
          add_stages(l.shape, 1 / l.scale);
        },
        [&](const ir::Weibull& l) {
          if (l.shape != 1) refuse("a Weibull law");
          add_stages(1, 1 / l.scale);
        },
        [&](const ir::Lognormal&) { refuse("a lognormal law"); },
        [&](const ir::Normal&) { refuse("a normal law"); },
        [&](const ir::Empirical& l) {
          if (!is_last) refuse("an empirical law before another phase");
          add_values(l.times);
        },
        [&](const ir::Series& series) {
          for (const ir::Law& part : series.laws) {
            if (!ir::is_instant(part)) add(part, is_last && &part == &series.laws.back());
          }
        },
        [&](const auto&) { legs_.push_back({law}); });
  }

  const ir::Clock& clock_;
  std::vector<Leg> legs_;
};

Zone ages_between(Ticks from, Ticks to) {
  Zone zone = Zone().extended(to);
  zone.keep_at_least(1, 0, from);
  return zone;
}

Density constant_on(const Zone& zone, Real value) {
  return {zone, {{{{0, value, std::abs(value)}}}}};
}

/// The pieces of a density, not yet scaled to an area of 1.
std::vector<Density> pieces_of(const ir::Law& law, double speed, const Timebase& timebase,
                               Meter& meter) {
  const auto ticks = [&](double hours) {
    const Ticks time = timebase.ticks(hours / speed);
    if (time == endless && hours < ir::forever) throw Refused({}, far_apart);
    return time;
  };
  std::vector<Density> pieces;
  if (const auto* uniform = law.as<ir::Uniform>()) {
    if (ticks(uniform->min) == ticks(uniform->max)) return {};
    return {constant_on(ages_between(ticks(uniform->min), ticks(uniform->max)), 1)};
  }
  const Real unit = timebase.hours_in_unit() * speed;
  for (const ir::Expolynomial::Piece& piece : law.as<ir::Expolynomial>()->pieces) {
    if (ticks(piece.from) == ticks(piece.to)) continue;
    Density whole{Zone().extended(ticks(piece.to))};
    for (const ir::Expolynomial::Term& term : piece.terms) {
      const Real value = term.coefficient * std::pow(unit, term.power + 1);
      const Monomial monomial{to_the(0, static_cast<unsigned>(term.power)), value, std::abs(value)};
      whole.add({whole.zone, {{{monomial}, {term.decay * unit}}}}, meter);
    }
    pieces.push_back(whole.within(ages_between(ticks(piece.from), ticks(piece.to)), meter));
  }
  return pieces;
}

Real peak_of(const Density& density) {
  const Real width = in_units(density.zone.width(0));
  Real peak = 0;
  for (const Expolynomial& part : density.sum) {
    for (const Monomial& term : part.terms) {
      const auto power = static_cast<Real>(term.powers);
      const Real top = part.decays[0] > 0 ? std::min(width, power / part.decays[0]) : width;
      peak += std::abs(term.value) * std::pow(top, power) *
              std::exp(part.offset - part.decays[0] * top);
    }
  }
  return peak;
}

}  // namespace

std::vector<Leg> legs_of(const ir::Clock& clock) { return LegWriter(clock).write(); }

Duration::Duration(const ir::Law& law, double speed, const Timebase& timebase, Meter& meter) {
  if (const auto* fixed = law.as<ir::Fixed>()) {
    longest = timebase.ticks(fixed->time / speed);
    pace = longest == 0 ? 0 : 1 / in_units(longest);
    return;
  }
  std::vector<Density> pieces = pieces_of(law, speed, timebase, meter);
  if (pieces.empty()) throw Refused({}, far_apart);
  Losses losses{meter};
  std::vector<Density> masses;
  Real area = 0;
  for (const Density& piece : pieces) {
    masses.push_back(piece.accumulated(losses));
    area += masses.back().at(in_units(piece.zone.width(0)));
  }
  Real left = 1;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Zone zone = pieces[i].zone;
    if (zone.origin(0) > longest) {
      const Zone pause = ages_between(longest, zone.origin(0));
      stretches.push_back({{pause}, constant_on(pause, left)});
    }
    longest = zone.most(1, 0);
    pieces[i].scale(1 / area);
    pieces[i].tidy(1, losses);
    masses[i].scale(-1 / area);
    const Real share = -masses[i].at(in_units(zone.width(0)));
    masses[i].add(constant_on(zone, left), meter);
    // What does not decay in an endless tail is only rounding.
    if (longest == endless) {
      std::erase_if(masses[i].sum, [](const Expolynomial& part) { return part.decays[0] == 0; });
    }
    left -= share;
    peak = std::max(peak, peak_of(pieces[i]));
    stretches.push_back({std::move(pieces[i]), std::move(masses[i])});
  }
  // At most twice the peak is its hazard up to the median, which is at least half the peak's
  // inverse.
  pace = 4 * peak;
  flaw = losses.total();
}

Real Duration::survival(Ticks age) const {
  for (const Stretch& stretch : stretches) {
    if (age >= stretch.to()) continue;
    const Real value = stretch.survival.at(in_units(std::max<Ticks>(age - stretch.from(), 0)));
    return std::clamp<Real>(value + 1e-17L, 1e-17L, 1);
  }
  return 1;
}

}  // namespace ftm::stpn
