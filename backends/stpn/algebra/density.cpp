#include "backends/stpn/algebra/density.h"

#include "backends/stpn/algebra/size.h"

namespace ftm::stpn {
namespace {

/// Exponentials that differ by less than this over the zone become one. Apart, they would have
/// large coefficients that cancel.
constexpr Real near_decay = 1.5;

Linear moved_by(std::size_t variable, Ticks shift) {
  Linear form{in_units(shift)};
  form.signs[variable] = 1;
  return form;
}

void move_origins(std::vector<Expolynomial>& sum, const Zone& from, const Zone& to, Meter& meter) {
  for (std::size_t gap = 0; gap < to.gaps(); ++gap) {
    const Ticks shift = to.origin(gap) - (gap < from.gaps() ? from.origin(gap) : 0);
    if (shift == 0) continue;
    for (Expolynomial& part : sum) part.substitute(gap, moved_by(gap, shift), meter);
  }
}

Real distance_between(const Expolynomial& a, const Expolynomial& b, std::span<const Real> widths) {
  Real distance = 0;
  for (std::size_t gap = 0; gap < widths.size(); ++gap) {
    distance += std::abs(a.decays[gap] - b.decays[gap]) * widths[gap];
  }
  return distance;
}

}  // namespace

std::size_t Density::bytes() const {
  std::size_t bytes = sizeof(Density) + sizeof(Ticks) * zone.points() * zone.points();
  for (const Expolynomial& part : sum) {
    bytes += sizeof(part) + sizeof(Monomial) * part.terms.capacity();
  }
  return bytes;
}

void Density::scale(Real factor) {
  if (factor == 1) return;
  for (Expolynomial& part : sum) part.scale(factor);
}

void Density::add(Density other, Meter& meter) {
  meter.spend(static_cast<double>(100 + 5 * sum.size() * other.sum.size()));
  for (Expolynomial& part : other.sum) {
    const auto same = std::ranges::find(sum, part.decays, &Expolynomial::decays);
    if (same == sum.end()) {
      sum.push_back(std::move(part));
    } else {
      same->add(std::move(part), meter);
    }
  }
}

Real Density::tidy(Real weight, Losses& losses) {
  std::array<Real, most_variables> all_widths{};
  const std::span<Real> widths = std::span(all_widths).first(zone.gaps());
  for (std::size_t gap = 0; gap < widths.size(); ++gap) widths[gap] = in_units(zone.width(gap));
  if (sum.size() > 1) {
    // The one with the most terms keeps its exponential.
    std::ranges::stable_sort(sum, std::greater{},
                             [](const auto& part) { return part.terms.size(); });
  }
  std::vector<Expolynomial> merged;
  for (Expolynomial& part : sum) {
    losses.meter.spend(static_cast<double>(100 + 10 * merged.size() * zone.points()));
    const auto near = std::ranges::find_if(merged, [&](const Expolynomial& other) {
      return distance_between(part, other, widths) <= near_decay;
    });
    if (near == merged.end()) {
      merged.push_back(std::move(part));
      continue;
    }
    for (std::size_t gap = 0; gap < widths.size(); ++gap) {
      retune(part, gap, near->decays[gap], zone, weight, losses);
    }
    near->add(std::move(part), losses.meter);
  }
  Real size = 0;
  for (Expolynomial& part : merged) size += prune(part, zone, weight, losses);
  std::erase_if(merged, [](const Expolynomial& part) { return part.terms.empty(); });
  sum = std::move(merged);
  return size;
}

Real Density::compress(Real weight, Losses& losses) {
  Real size = tidy(weight, losses);
  if (zone.gaps() == 0) return size;
  size = 0;
  for (Expolynomial& part : sum) {
    economise(part, zone, weight, losses);
    size += prune(part, zone, weight, losses);
  }
  std::erase_if(sum, [](const Expolynomial& part) { return part.terms.empty(); });
  return size;
}

void Density::flatten(Real weight, Losses& losses) {
  for (Expolynomial& part : sum) {
    for (std::size_t gap = 0; gap < zone.gaps(); ++gap) {
      if (std::abs(part.decays[gap]) * in_units(zone.width(gap)) > 2 * near_decay) continue;
      retune(part, gap, 0, zone, weight, losses);
    }
  }
}

Density Density::within(Zone part, Meter& meter) const {
  meter.spend(100 + static_cast<double>(bytes()) / 8);
  Density result{std::move(part), sum};
  move_origins(result.sum, zone, result.zone, meter);
  return result;
}

Density Density::extended(Zone longer, Real decay, Meter& meter) const {
  meter.spend(100 + static_cast<double>(bytes()) / 8);
  Density result{std::move(longer), sum};
  for (Expolynomial& part : result.sum) part.decays[zone.gaps()] = decay;
  move_origins(result.sum, zone, result.zone, meter);
  return result;
}

// The gaps on both sides of the point become one, and the variable of the one after it is reused
// for the new last gap.
Density Density::postponed(std::size_t point, Ticks delay, Real decay, Meter& meter) const {
  meter.spend(200 + static_cast<double>(bytes()) / 8);
  Density result{zone.postponed(point, delay), sum};
  if (point == zone.last()) {
    for (Expolynomial& part : result.sum) part.offset -= decay * in_units(delay);
    return result;
  }
  const std::size_t newest = zone.gaps() - 1;
  Linear after;
  Ticks rest = delay - result.zone.origin(newest);
  for (std::size_t gap = point; gap < zone.gaps(); ++gap) {
    after.signs[gap] = -1;
    rest -= zone.origin(gap);
  }
  after.constant = in_units(rest);
  for (Expolynomial& part : result.sum) {
    if (point > 0) {
      const Ticks merged = result.zone.origin(point - 1);
      Linear before = moved_by(point - 1, merged - zone.origin(point - 1) - zone.origin(point));
      before.signs[point] = -1;
      part.substitute(point - 1, before, meter);
    }
    part.substitute(point, after, meter);
    part.renumber(point, newest);
    part.decays[newest] += decay;
    part.offset -= decay * in_units(result.zone.origin(newest));
  }
  return result;
}

void Density::multiply(const Density& factor, std::size_t point, Ticks age, Meter& meter) {
  constexpr std::size_t spare = most_variables - 1;
  Linear form;
  Ticks start = age - factor.zone.origin(0);
  for (std::size_t gap = point; gap < zone.gaps(); ++gap) {
    form.signs[gap] = 1;
    start += zone.origin(gap);
  }
  form.constant = in_units(start);
  std::vector<Expolynomial> products;
  for (Expolynomial other : factor.sum) {
    other.renumber(0, spare);
    other.substitute(spare, form, meter);
    for (const Expolynomial& part : sum) products.push_back(part.times(other, meter));
  }
  sum = std::move(products);
}

Real Density::at(Real excess) const {
  Real value = 0;
  for (const Expolynomial& part : sum) value += part.at(excess);
  return value;
}

}  // namespace ftm::stpn
