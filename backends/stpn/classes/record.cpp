#include "backends/stpn/classes/record.h"

namespace ftm::stpn {

void Record::append(Ticks length, std::map<std::size_t, Flow>& flows, const Losses& losses) {
  Segment segment{end_, last_};
  std::size_t bytes = bytes_ + sizeof(Segment) + 2 * sizeof(Real) * last_.sums.size();
  for (auto& [channel, flow] : flows) {
    const bool is_level = channel != ended_channel && channel == level_channel((channel - 1) / 2);
    for (const auto& [time, amount] : flow.atoms) segment.atoms.push_back({channel, time, amount});
    for (auto& [zone, density] : flow.slopes) {
      // Only rounding is lost here, and that is in proportion to the flow.
      Losses exact{losses.meter};
      Slope slope{channel, density.accumulated(exact)};
      if (is_level) slope.integral = slope.sum.accumulated(exact);
      bytes += slope.sum.bytes() + slope.integral.bytes();
      segment.slopes.push_back(std::move(slope));
    }
  }
  losses.meter.check_memory(bytes);
  bytes_ = bytes + sizeof(Atom) * segment.atoms.size();
  segment.before.lost += losses.total();
  last_ = read(segment, length, 0);
  end_ += length;
  segments_.push_back(std::move(segment));
}

Reading Record::read(const Segment& segment, Ticks time, Ticks slack) {
  Reading reading = segment.before;
  for (std::size_t channel = 0; channel < reading.sums.size(); ++channel) {
    reading.integrals[channel] += reading.sums[channel] * in_units(time);
  }
  for (const Atom& atom : segment.atoms) {
    if (atom.time > time + slack) continue;
    reading.sums[atom.channel] += atom.amount;
    reading.integrals[atom.channel] += atom.amount * in_units(std::max<Ticks>(time - atom.time, 0));
  }
  for (const Slope& slope : segment.slopes) {
    const Ticks passed = time - slope.sum.zone.origin(0);
    if (passed <= 0) continue;
    const Ticks inside = std::min(passed, slope.sum.zone.width(0));
    const Real sum = slope.sum.at(in_units(inside));
    reading.sums[slope.channel] += sum;
    reading.integrals[slope.channel] +=
        slope.integral.at(in_units(inside)) + sum * in_units(passed - inside);
  }
  return reading;
}

Reading Record::recorded(Ticks time, Ticks slack) const {
  const auto after = std::ranges::upper_bound(segments_, time + slack, {}, &Segment::start);
  const Segment& segment = after == segments_.begin() ? *after : *(after - 1);
  return read(segment, time - segment.start, slack);
}

Reading Record::at(Ticks time) const {
  const Ticks slack = slack_of(time);
  if (!cycle_ || time + slack < end_) return recorded(time, slack);
  const Ticks count = (time + slack - cycle_->start) / cycle_->length;
  const Ticks rest = time - cycle_->start - count * cycle_->length;
  return repeated(static_cast<Real>(count), std::max<Ticks>(rest, 0),
                  std::min(slack + std::min<Ticks>(rest, 0), cycle_->length - rest - 1));
}

Reading Record::after_cycles(Real count) const { return repeated(count, 0, 0); }

Reading Record::repeated(Real count, Ticks rest, Ticks slack) const {
  const Real leak = cycle_->leak;
  const Real exponent = leak == 0 ? 0 : count * std::log1p(-leak);
  // The share that is left after each cycle: its last value, its sum, and the sum of its sums.
  const Real left = std::exp(exponent);
  const Real once = leak == 0 ? count : -std::expm1(exponent) / leak;
  const Real twice = count * leak < 1e-6L ? count * (count - 1) / 2 * (1 - leak * (count - 2) / 3)
                                          : (count - once) / leak;
  const Reading& first =
      std::ranges::lower_bound(segments_, cycle_->start, {}, &Segment::start)->before;
  const Reading part = recorded(cycle_->start + rest, slack);
  const Real period = in_units(cycle_->length);
  const Real extra = in_units(rest);
  Reading reading = first;
  for (std::size_t i = 0; i < reading.sums.size(); ++i) {
    const Real base = first.sums[i];
    const Real gain = last_.sums[i] - base;
    reading.sums[i] += once * gain + left * (part.sums[i] - base);
    reading.integrals[i] += base * count * period + gain * (period * twice + extra * once) +
                            once * (last_.integrals[i] - first.integrals[i] - base * period) +
                            base * extra +
                            left * (part.integrals[i] - first.integrals[i] - base * extra);
  }
  reading.lost = last_.lost + 3 * (once + 1) * cycle_->drift;
  return reading;
}

}  // namespace ftm::stpn
