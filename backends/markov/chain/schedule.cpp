#include "backends/markov/chain/schedule.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ftm::markov {
namespace {

constexpr double same_instant = 0x1p-46;
constexpr double most_ticks_a_cycle = 1e6;

double tick_time(const ir::Periodic& calendar, double index) {
  return index == 0 ? calendar.first : calendar.first + index * calendar.period;
}

/// The least common multiple, from the continued fraction of the ratio.
std::optional<double> common_multiple(double a, double b) {
  double rest = a / b;
  double previous = 0;
  for (double multiple = 1; multiple <= most_ticks_a_cycle;) {
    const double length = multiple * a;
    if (std::abs(length - std::round(length / b) * b) <= length * same_instant / 4) return length;
    rest = 1 / (rest - std::floor(rest));
    previous = std::exchange(multiple, std::floor(rest) * multiple + previous);
  }
  return std::nullopt;
}

}  // namespace

bool by(double time, double deadline) { return time <= deadline * (1 + same_instant); }

double ticks_by(const ir::Periodic& calendar, double time) {
  if (!by(calendar.first, time)) return 0;
  if (calendar.period == ir::forever) return 1;
  double last = std::floor(std::max(0.0, time - calendar.first) / calendar.period);
  if (by(tick_time(calendar, last + 1), time)) ++last;
  return last + 1;
}

Schedule::Schedule(std::vector<ir::Periodic> calendars)
    : calendars_(std::move(calendars)), cycle_(find_cycle()) {}

std::optional<Schedule::Cycle> Schedule::find_cycle() const {
  Cycle cycle;
  for (const ir::Periodic& calendar : calendars_) {
    // A period before the first tick would do, but that difference can lose so many digits that
    // another tick falls into the cycle at both its ends, or at neither.
    if (calendar.period == ir::forever || !by(calendar.first, calendar.period)) {
      cycle.start = std::max(cycle.start, calendar.first);
    }
    if (calendar.period == ir::forever) continue;
    const std::optional<double> length =
        cycle.length == 0 ? calendar.period : common_multiple(cycle.length, calendar.period);
    if (!length) return std::nullopt;
    cycle.length = *length;
  }
  if (count(cycle.start + cycle.length) > most_ticks_a_cycle) return std::nullopt;
  return cycle;
}

Tick Schedule::next(double after) const {
  Tick tick;
  for (std::size_t i = 0; i < calendars_.size(); ++i) {
    const double time = tick_time(calendars_[i], ticks_by(calendars_[i], after));
    if (time == ir::forever || !by(time, tick.time)) continue;
    if (!by(tick.time, time)) tick = {.time = time};
    tick.kind |= TickKind{1} << i;
  }
  return tick;
}

double Schedule::in_first_cycle(double time, double cycles) const {
  const double start = cycle_->start;
  const double end = start + cycle_->length;
  const double rest = std::clamp(std::fma(-cycles, cycle_->length, time), start, end);
  // The rest has the rounding of the whole time.
  const double slack = time * same_instant;
  double place = rest - slack <= start ? start : rest;
  for (Tick tick = next(std::max(start, rest - slack)); by(tick.time, std::min(rest + slack, end));
       tick = next(tick.time)) {
    place = tick.time;
  }
  return place;
}

double Schedule::count(double time) const {
  double ticks = 0;
  for (const ir::Periodic& calendar : calendars_) ticks += ticks_by(calendar, time);
  return ticks;
}

std::set<TickKind> Schedule::kinds(double horizon) const {
  const double end = cycle_ ? cycle_->start + cycle_->length : horizon;
  std::set<TickKind> found;
  for (Tick tick = next(0); tick.kind != 0 && by(tick.time, end); tick = next(tick.time)) {
    found.insert(tick.kind);
  }
  return found;
}

}  // namespace ftm::markov
