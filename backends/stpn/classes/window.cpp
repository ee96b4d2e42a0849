#include "backends/stpn/classes/window.h"

#include <utility>

namespace ftm::stpn {
namespace {

/// More events than this in one window make for high degrees.
constexpr int most_generations = 96;

template <class Key>
void add_to(std::map<Key, Density>& all, Key key, Density density, Meter& meter) {
  const auto [entry, is_new] = all.try_emplace(std::move(key), std::move(density));
  // NOLINTNEXTLINE(bugprone-use-after-move): try_emplace moves nothing if the key is there.
  if (!is_new) entry->second.add(std::move(density), meter);
}

}  // namespace

Real weight_of(const StateClass& state, const Markings& markings) {
  const std::vector<Marking::Timer>& timers = markings[state.marking].timers;
  Real weight = 1;
  for (std::size_t i = 0; i < timers.size(); ++i) {
    if (timers[i].duration->longest < endless) continue;
    const auto [point, age] = state.anchors[i];
    weight *= timers[i].duration->survival(age + state.zone.least(state.zone.last(), point));
  }
  return weight;
}

Classes Window::run(const Classes* at_start) {
  const double most_spent = losses_.meter.spent() + plan_.most_work;
  if (at_start == nullptr) {
    follow({{Density::certainty()}, {{}}}, nullptr, markings_.start(), std::nullopt, false);
  } else {
    for (const auto& [state, density] : *at_start) next_[state] = {density};
  }
  for (int generation = 0; !next_.empty(); ++generation) {
    std::map<StateClass, Entry> present = std::exchange(next_, {});
    bytes_ = 0;
    while (!present.empty()) {
      auto entry = present.extract(present.begin());
      expand(entry.key(), std::move(entry.mapped()));
      if (generation > most_generations || laps_ > plan_.most_laps ||
          losses_.meter.spent() > most_spent || !(losses_.rounding <= plan_.most_rounding)) {
        throw TooLong();
      }
    }
  }
  for (auto& [state, density] : at_end_) {
    const Real weight = weight_of(state, markings_);
    density.tidy(weight, losses_);
    density.flatten(weight, losses_);
    density.compress(weight, losses_);
  }
  std::erase_if(at_end_, [](const auto& entry) { return entry.second.is_zero(); });
  if (!(losses_.rounding <= plan_.most_rounding)) throw TooLong();
  return std::move(at_end_);
}

void Window::expand(const StateClass& state, Entry entry) {
  const Real weight = weight_of(state, markings_);
  const Real size = entry.density.compress(weight, losses_);
  if (entry.density.is_zero()) return;
  // A wait takes one more variable, and a law another.
  if (state.zone.gaps() + 2 > most_variables) {
    losses_.dropped += size;
    return;
  }
  ++classes_;
  count_laps(state.marking, entry.trail, size);
  const Marking& marking = markings_[state.marking];
  std::vector<bool> has_deadline(state.zone.points());
  has_deadline[state.anchors.back().point] = true;
  for (std::size_t i = 0; i < marking.timers.size(); ++i) {
    losses_.rounding += size * marking.timers[i].duration->flaw;
    if (marking.timers[i].duration->is_fixed()) has_deadline[state.anchors[i].point] = true;
  }
  fire_at_random(state, entry.density, weight);
  for (std::size_t point = 0; point < has_deadline.size(); ++point) {
    if (has_deadline[point]) fire_on_time(state, entry.density, point);
  }
}

void Window::count_laps(MarkingId marking, std::optional<std::size_t> before, Real size) {
  trails_.push_back({marking, before});
  for (; before; before = trails_[*before].before) {
    if (trails_[*before].marking != marking) continue;
    laps_ += size;
    return;
  }
}

/// For each anchor, how long after its point the timer ends at the latest.
std::vector<Ticks> Window::deadlines_of(const StateClass& state) const {
  const std::vector<Marking::Timer>& timers = markings_[state.marking].timers;
  std::vector<Ticks> deadlines;
  deadlines.reserve(state.anchors.size());
  for (std::size_t i = 0; i < state.anchors.size(); ++i) {
    const Ticks longest = i < timers.size() ? timers[i].duration->longest : plan_.length;
    deadlines.push_back(longest - state.anchors[i].age);
  }
  return deadlines;
}

void Window::fire_at_random(const StateClass& state, const Density& density, Real weight) {
  const Marking& marking = markings_[state.marking];
  Real hazard = marking.total_rate * weight;
  for (const Marking::Timer& timer : marking.timers) hazard += timer.duration->peak;
  if (hazard == 0) return;
  Zone zone = state.zone.extended(endless);
  const std::vector<Ticks> deadlines = deadlines_of(state);
  for (std::size_t i = 0; i < deadlines.size(); ++i) {
    if (!zone.keep_at_most(zone.last(), state.anchors[i].point, deadlines[i])) return;
  }
  // That nothing has happened by the new last point.
  Parts stay{{density.extended(std::move(zone), marking.total_rate, losses_.meter)}, state.anchors};
  drop_unused_points(stay, hazard);
  if (stay.densities.empty()) return;

  for (const Marking::Race& race : marking.races) {
    Parts parts = stay;
    for (Density& part : parts.densities) part.scale(race.rate);
    follow(parts, &marking, markings_.moves(state.marking, {race.clock}), std::nullopt, false);
  }
  for (std::size_t i = 0; i < marking.timers.size(); ++i) {
    const auto [clock, duration, speed] = marking.timers[i];
    if (duration->is_fixed()) continue;
    Parts parts = stay;
    weigh(parts, stay.anchors[i], *duration, true);
    if (parts.densities.empty()) continue;
    follow(parts, &marking, markings_.moves(state.marking, {clock}), i, false);
  }
}

/// Fires the fixed times that end first among those of one point, the window's own included.
void Window::fire_on_time(const StateClass& state, const Density& density, std::size_t point) {
  const Marking& marking = markings_[state.marking];
  const std::size_t own = marking.timers.size();
  const std::vector<Ticks> deadlines = deadlines_of(state);
  std::vector<std::size_t> rivals;
  for (std::size_t i = 0; i <= own; ++i) {
    const bool is_fixed = i == own || marking.timers[i].duration->is_fixed();
    if (is_fixed && state.anchors[i].point == point) rivals.push_back(i);
  }
  const auto length = [&](std::size_t i) {
    return i == own ? plan_.start + plan_.length : marking.timers[i].duration->longest;
  };
  const std::size_t first =
      std::ranges::min(rivals, {}, [&](std::size_t i) { return deadlines[i]; });
  const Ticks delay = deadlines[first];

  Zone zone = state.zone;
  if (!zone.keep_at_most(zone.last(), point, delay)) return;
  for (std::size_t i = 0; i <= own; ++i) {
    if (!zone.keep_at_most(point, state.anchors[i].point, deadlines[i] - delay)) return;
  }
  std::vector<ir::ClockId> due;
  bool closes = false;
  for (const std::size_t i : rivals) {
    if (deadlines[i] - delay > slack_of(std::max(length(i), length(first)))) continue;
    closes = i == own;
    if (closes) due.insert(due.end(), plan_.ticks.begin(), plan_.ticks.end());
    if (!closes) due.push_back(marking.timers[i].clock);
  }
  std::ranges::sort(due);

  Parts parts{{density.within(std::move(zone), losses_.meter)
                   .postponed(point, delay, marking.total_rate, losses_.meter)},
              state.anchors};
  for (Anchor& anchor : parts.anchors) {
    anchor = anchor.point == point
                 ? Anchor{state.zone.last(), anchor.age + delay}
                 : Anchor{anchor.point - (anchor.point > point ? 1 : 0), anchor.age};
  }
  follow(parts, &marking, markings_.moves(state.marking, due), std::nullopt, closes);
}

/// `ended` is the timer whose density the parts already have.
void Window::follow(const Parts& parts, const Marking* source, const std::vector<Move>& moves,
                    std::optional<std::size_t> ended, bool closes) {
  const Anchor now{parts.densities[0].zone.last(), 0};
  for (const Move& move : moves) {
    Parts next{parts.densities};
    for (Density& part : next.densities) {
      losses_.meter.spend(600 + static_cast<double>(part.bytes()) / 4);
      part.scale(move.chance);
    }
    for (std::size_t i = 0; source != nullptr && i < source->timers.size(); ++i) {
      if (i == ended || std::ranges::count(move.heirs, std::optional(i)) > 0) continue;
      weigh(next, parts.anchors[i], *source->timers[i].duration, false);
    }
    for (const std::optional<std::size_t> heir : move.heirs) {
      next.anchors.push_back(heir ? parts.anchors[*heir] : now);
    }
    next.anchors.push_back(parts.anchors.back());
    drop_unused_points(next, 1);
    if (!move.amounts.empty()) record(next, move);
    if (!markings_[move.target].is_final) keep(std::move(next), move.target, closes);
  }
}

void Window::record(Parts parts, const Move& move) {
  const std::vector<Marking::Timer>& timers = markings_[move.target].timers;
  for (std::size_t i = 0; i < timers.size(); ++i) {
    if (move.heirs[i]) weigh(parts, parts.anchors[i], *timers[i].duration, false);
  }
  parts.anchors = {parts.anchors.back()};
  drop_unused_points(parts, 1);
  const Ticks age = parts.anchors[0].age;
  for (Density& part : parts.densities) {
    if (part.zone.gaps() == 0) part.tidy(1, losses_);
    for (const auto& [channel, amount] : move.amounts) {
      if (part.zone.gaps() == 0) {
        flows_[channel].atoms[age] += amount * part.at(0);
        continue;
      }
      Density slope = part.postponed(1, age, 0, losses_.meter);
      slope.scale(amount);
      const Zone zone = slope.zone;
      add_to(flows_[channel].slopes, zone, std::move(slope), losses_.meter);
    }
  }
}

void Window::keep(Parts parts, MarkingId marking, bool closes) {
  if (closes) parts.anchors.back().age = 0;
  for (Density& part : parts.densities) {
    StateClass state{marking, parts.anchors, part.zone};
    bytes_ += 2 * part.bytes();
    losses_.meter.spend(1000);
    if (closes) {
      add_to(at_end_, std::move(state), std::move(part), losses_.meter);
      continue;
    }
    const auto [entry, is_new] = next_.try_emplace(std::move(state));
    if (is_new) {
      const auto trail = trails_.empty() ? std::nullopt : std::optional(trails_.size() - 1);
      entry->second = {std::move(part), trail};
    } else {
      bytes_ -= part.bytes() + part.bytes() / 2;
      entry->second.density.add(std::move(part), losses_.meter);
    }
  }
  losses_.meter.check_memory(bytes_);
}

/// Multiplies by the density that a timer ends at the last point, or by the chance that it has not.
void Window::weigh(Parts& parts, const Anchor& anchor, const Duration& duration, bool ends) {
  if (duration.is_fixed()) return;
  std::vector<Density> products;
  for (const Density& part : parts.densities) {
    for (const Stretch& stretch : duration.stretches) {
      const Density& factor = ends ? stretch.density : stretch.survival;
      Zone zone = part.zone;
      const std::size_t last = zone.last();
      if (factor.is_zero() || (anchor.point == last && anchor.age == stretch.to()) ||
          !zone.keep_at_least(last, anchor.point, stretch.from() - anchor.age) ||
          !zone.keep_at_most(last, anchor.point, stretch.to() - anchor.age)) {
        continue;
      }
      Density product = part.within(std::move(zone), losses_.meter);
      product.multiply(factor, anchor.point, anchor.age, losses_.meter);
      product.tidy(1, losses_);
      if (!product.is_zero()) products.push_back(std::move(product));
    }
  }
  parts.densities = std::move(products);
}

void Window::drop_unused_points(Parts& parts, Real weight) {
  if (parts.densities.empty()) return;
  for (std::size_t point = parts.densities[0].zone.last(); point-- > 0;) {
    if (std::ranges::count(parts.anchors, point, &Anchor::point) > 0) continue;
    std::vector<Density> results;
    for (const Density& part : parts.densities) part.integrate_out(point, weight, losses_, results);
    parts.densities.clear();
    for (Density& result : results) {
      const auto same = std::ranges::find(parts.densities, result.zone, &Density::zone);
      if (same == parts.densities.end()) {
        parts.densities.push_back(std::move(result));
      } else {
        same->add(std::move(result), losses_.meter);
      }
    }
    for (Anchor& anchor : parts.anchors) anchor.point -= anchor.point > point ? 1 : 0;
  }
}

}  // namespace ftm::stpn
