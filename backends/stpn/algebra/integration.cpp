#include "backends/stpn/algebra/density.h"
#include "backends/stpn/algebra/size.h"

namespace ftm::stpn {
namespace {

/// Up to this decay over the range of integration, a series keeps more digits than integration by
/// parts, whose terms grow with the factorial of the degree.
bool is_slow(Real decay, Ticks width, unsigned degree) {
  return std::abs(decay) * in_units(width) <= 0.5L + std::min(degree, 12U) / 2.5L;
}

/// An antiderivative over the time of a point. The two gaps beside the point have become their sum,
/// which is variable `point - 1`, and the one that is integrated over, which is variable `point`.
struct Primitive {
  Expolynomial function;
  bool is_over_gap_before = false;
};

class Marginal {
 public:
  Marginal(const Density& density, std::size_t point, Real weight, Losses& losses)
      : zone_(density.zone), point_(point), weight_(weight), losses_(losses) {
    for (const Expolynomial& part : density.sum) primitives_.push_back(primitive_of(part));
  }

  /// The zone falls into parts by which other point bounds this one from below, and from above.
  void add_parts(std::vector<Density>& results) {
    for (std::size_t low = 0; low < zone_.points(); ++low) {
      Zone lower = zone_;
      if (low == point_ || !keep_tightest(lower, low, false)) continue;
      for (std::size_t high = 0; high < zone_.points(); ++high) {
        Zone both = lower;
        if (high == point_ || !keep_tightest(both, high, true)) continue;
        Density part = between(both.without(point_), low, high);
        part.tidy(weight_, losses_);
        if (!part.is_zero()) results.push_back(std::move(part));
      }
    }
  }

 private:
  Ticks bound_from(std::size_t other, bool is_upper) const {
    return is_upper ? zone_.most(point_, other) : zone_.least(point_, other);
  }

  bool keep_tightest(Zone& zone, std::size_t chosen, bool is_upper) const {
    losses_.meter.spend(static_cast<double>(60 + 4 * zone.points() * zone.points()));
    for (std::size_t other = 0; other < zone.points(); ++other) {
      if (other == point_ || other == chosen) continue;
      const Ticks lead = bound_from(other, is_upper) - bound_from(chosen, is_upper);
      if (!(is_upper ? zone.keep_at_most(chosen, other, lead)
                     : zone.keep_at_least(chosen, other, lead))) {
        return false;
      }
    }
    return true;
  }

  /// The other gap is written as the sum less this one. Little cancels if this one is the shorter.
  bool prefers_gap_before(const Expolynomial& part) const {
    if (point_ == 0) return false;
    const auto reach = [&](std::size_t gap, std::size_t other) {
      const Real width = in_units(zone_.width(gap));
      return width / std::max<Real>(1, (part.decays[gap] - part.decays[other]) * width);
    };
    return reach(point_ - 1, point_) < reach(point_, point_ - 1);
  }

  Primitive primitive_of(Expolynomial part) const {
    const bool is_before = prefers_gap_before(part);
    const std::size_t gap = is_before ? point_ - 1 : point_;
    const std::size_t other = is_before ? point_ : point_ - 1;
    const Real level = point_ == 0 ? 0 : part.decays[other];
    const unsigned degree = part.degree(gap) + (point_ == 0 ? 0 : part.degree(other));
    if (is_slow(part.decays[gap] - level, zone_.width(gap), degree)) {
      retune(part, gap, level, zone_, weight_, losses_);
    }
    if (point_ > 0) {
      if (is_before) part.renumber(gap, other);
      Linear difference;
      difference.signs[point_ - 1] = 1;
      difference.signs[point_] = -1;
      part.substitute(point_ - 1, difference, losses_.meter);
    }
    return {part.primitive(point_, losses_.meter), is_before};
  }

  /// The variable of integration where the point is at its bound from `other`, in the variables of
  /// `rest`, which are numbered around that of integration.
  Linear limit(const Zone& rest, std::size_t other, bool is_upper, bool is_before) const {
    const std::size_t neighbour = is_before ? point_ - 1 : point_;
    const std::size_t anchor = other < point_ ? other : other - 1;
    const int sign = (anchor > neighbour) == is_before ? 1 : -1;
    const Ticks bound = bound_from(other, is_upper);
    Ticks constant = is_before ? bound - zone_.origin(point_ - 1) : -bound - zone_.origin(point_);
    Linear form;
    for (std::size_t gap = std::min(anchor, neighbour); gap < std::max(anchor, neighbour); ++gap) {
      form.signs[gap < point_ ? gap : gap + 1] = static_cast<signed char>(sign);
      constant += sign * rest.origin(gap);
    }
    form.constant = in_units(constant);
    return form;
  }

  void move_to_origins_of(const Zone& rest, Expolynomial& function) const {
    for (std::size_t gap = 0; gap < rest.gaps(); ++gap) {
      const std::size_t variable = gap < point_ ? gap : gap + 1;
      const Ticks shift = rest.origin(gap) - zone_.origin(variable) -
                          (gap + 1 == point_ ? zone_.origin(point_) : 0);
      Linear form{in_units(shift)};
      form.signs[variable] = 1;
      if (shift != 0) function.substitute(variable, form, losses_.meter);
    }
  }

  Density between(Zone rest, std::size_t low, std::size_t high) const {
    Density result{std::move(rest)};
    for (const auto& [function, is_before] : primitives_) {
      Expolynomial moved = function;
      move_to_origins_of(result.zone, moved);
      for (const bool is_upper : {true, false}) {
        Expolynomial end = moved;
        end.substitute(point_, limit(result.zone, is_upper ? high : low, is_upper, is_before),
                       losses_.meter);
        end.renumber(point_, zone_.gaps() - 1);
        // The gap after the point shrinks as the point moves on.
        if (is_upper != is_before) end.scale(-1);
        losses_.meter.spend(static_cast<double>(300 + 30 * end.terms.size()));
        if (!end.terms.empty()) result.sum.push_back(std::move(end));
      }
    }
    return result;
  }

  const Zone& zone_;
  std::size_t point_;
  Real weight_;
  Losses& losses_;
  std::vector<Primitive> primitives_;
};

}  // namespace

void Density::integrate_out(std::size_t point, Real weight, Losses& losses,
                            std::vector<Density>& results) const {
  Marginal(*this, point, weight, losses).add_parts(results);
}

Density Density::accumulated(Losses& losses) const {
  Density result{zone};
  for (Expolynomial part : sum) {
    if (is_slow(part.decays[0], zone.width(0), part.degree(0))) retune(part, 0, 0, zone, 1, losses);
    Expolynomial rising = part.primitive(0, losses.meter);
    Expolynomial start = rising;
    start.substitute(0, {}, losses.meter);
    start.scale(-1);
    result.add({zone, {std::move(rising), std::move(start)}}, losses.meter);
  }
  return result;
}

}  // namespace ftm::stpn
