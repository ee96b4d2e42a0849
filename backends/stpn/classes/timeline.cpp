#include "backends/stpn/classes/timeline.h"

#include <utility>

namespace ftm::stpn {
namespace {

/// So many windows of one length show whether the classes are about to repeat.
constexpr std::size_t least_patience = 3;

/// Whether the time is a whole number of periods, apart from their rounding.
bool is_multiple(Ticks time, Ticks period, Ticks slack) {
  return (time + slack) % period <= 2 * slack;
}

Ticks common_multiple(Ticks a, Ticks b) {
  constexpr int most_periods = 100'000;
  if (a < b) std::swap(a, b);
  for (Ticks multiple = a; multiple < endless && multiple / most_periods < a; multiple += a) {
    if (is_multiple(multiple, b, slack_of(multiple) / 8)) return multiple;
  }
  return endless;
}

/// How often something happens in a unit of time, at the start.
Real pace_at_start(Markings& markings) {
  Real pace = 0;
  for (const Move& move : markings.start()) {
    const Marking& marking = markings[move.target];
    pace += move.chance * marking.total_rate;
    for (const Marking::Timer& timer : marking.timers) {
      pace += move.chance * timer.duration->pace / (timer.duration->is_fixed() ? 2 : 4);
    }
  }
  return pace;
}

}  // namespace

Timeline::Timeline(Markings& markings, Meter& meter, Real tolerance)
    : markings_(markings),
      meter_(meter),
      tolerance_(tolerance),
      record_(level_channel(markings.gauges()) - 1),
      most_rounding_(std::max(1e-14L, 1000 * tolerance)),
      patience_(least_patience) {
  for (const auto& [clock, first, period] : markings.calendars()) {
    period_ = period_ == 0 ? period : common_multiple(period_, period);
    all_begun_ = std::max(all_begun_, first);
  }
}

void Timeline::reach(Ticks time) {
  // What happens at the time itself must lie inside a window.
  const Ticks needed = time + 4 * slack_of(time) + 1;
  if (is_finished() || record_.end() >= needed) return;
  if (needed >= endless / 2) return finish();
  // A search asks for ever later times, and each window cuts up the zones.
  const Ticks horizon = std::max(needed + (time >> 30), std::min(4 * record_.end(), endless / 2));
  while (!is_finished() && record_.end() < needed) advance(horizon);
}

void Timeline::finish() {
  while (!is_finished()) {
    const Ticks horizon =
        std::max(4 * record_.end(), 64 * std::clamp<Ticks>(markings_.slowest(), 1, endless / 256));
    if (horizon >= endless / 2) throw Refused({}, far_apart);
    advance(horizon);
  }
}

std::vector<MarkingId> Timeline::present() const {
  std::vector<MarkingId> markings;
  for (const auto& [state, density] : *classes_) {
    if (markings.empty() || markings.back() != state.marking) markings.push_back(state.marking);
  }
  return markings;
}

Window::Plan Timeline::plan_for(Ticks horizon) const {
  const Ticks now = record_.end();
  Window::Plan plan{.start = now,
                    .length = length_.value_or(horizon - now),
                    .most_work = trial_.value_or(ir::forever),
                    .most_laps = length_ ? infinitely : 0.02,
                    .most_rounding = most_rounding_};
  std::vector<Ticks> waits;
  for (const auto& [clock, first, period] : markings_.calendars()) {
    // Those that were a hair late have ticked with the last window.
    const Ticks after = now + slack_of(now);
    waits.push_back((after < first ? first : first + ((after - first) / period + 1) * period) -
                    now);
  }
  if (waits.empty()) return plan;
  const Ticks soonest = std::ranges::min(waits);
  if (soonest > plan.length + slack_of(now + plan.length)) return plan;
  plan.length = soonest;
  for (std::size_t i = 0; i < waits.size(); ++i) {
    if (waits[i] - soonest > slack_of(now + soonest)) continue;
    plan.ticks.push_back(std::get<0>(markings_.calendars()[i]));
  }
  return plan;
}

void Timeline::advance(Ticks horizon) {
  const Window::Plan plan = plan_for(horizon);
  const double spent = meter_.spent();
  meter_.spend(5000);
  Losses losses{meter_, tolerance_};
  Window window(markings_, plan, losses);
  try {
    Classes next = window.run(classes_ ? &*classes_ : nullptr);
    record_.append(plan.length, window.flows(), losses);
    classes_ = std::move(next);
  } catch (const TooLong&) {
    return shorten(plan.length, window, losses);
  }
  ++windows_;
  classes_seen_ += window.classes();
  look_for_cycle();
  if (trial_) patience_ = least_patience;
  trial_.reset();
  if (plan.length == length_) consider_doubling(meter_.spent() - spent);
}

void Timeline::shorten(Ticks failed, const Window& window, const Losses& losses) {
  waited_ = 0;
  if (trial_) {
    trial_.reset();
    patience_ *= 2;
    *length_ /= 2;
    return;
  }
  // Some rounding comes from the laws, and no window is short enough for it.
  if (!(losses.rounding <= most_rounding_)) most_rounding_ *= 2;
  Ticks limit = failed / (length_ ? 2 : 4);
  if (!length_ && window.laps() > 0) {
    const Real quiet = 0x1p59L / pace_at_start(markings_);
    if (quiet < static_cast<Real>(limit)) limit = static_cast<Ticks>(quiet);
  }
  if (limit <= 1024 * slack_of(record_.end() + failed)) throw Exhausted();
  // Zones come in fewer shapes if the length fits the fixed times.
  Ticks length = length_.value_or(markings_.longest_within(endless - 1));
  if (const Ticks inside = markings_.longest_within(limit); !length_ && inside > 0) length = inside;
  if (length == 0) length = Ticks{1} << std::ilogb(static_cast<Real>(limit));
  while (length > limit) length /= 2;
  while (window.laps() == 0 && 2 * length <= limit) length *= 2;
  length_ = length;
}

void Timeline::consider_doubling(double work) {
  if (++waited_ < patience_ || is_closing_in_ || *length_ > endless / 16) return;
  waited_ = 0;
  trial_ = 1.8 * work + 1e5;
  *length_ *= 2;
}

/// The true process is linear, and shrinks no less than it keeps any difference. So if one period
/// takes the classes to a share of themselves within some distance, each further one does too.
void Timeline::look_for_cycle() {
  const Ticks now = record_.end();
  const Ticks slack = slack_of(now) / 2;
  if (has_ended() || (period_ != 0 &&
                      (now + slack < all_begun_ || !is_multiple(now - all_begun_, period_, slack))))
    return;
  Snapshot latest{now, *classes_, record_.last().sums[ended_channel], record_.last().lost};
  if (snapshot_) {
    const Real alive = 1 - snapshot_->ended;
    const Real ended = latest.ended - snapshot_->ended;
    const Real leak = ended > 0 && ended < alive ? ended / alive : 0;
    const Real distance = distance_from(*snapshot_, 1 - leak);
    const Real lost = latest.lost - snapshot_->lost;
    is_closing_in_ = period_ == 0 && distance < distance_ / 3 && distance_ < infinitely;
    distance_ = distance;
    // Runs that do not end but fade below the tolerance are better followed to their end.
    if (distance <= 8 * lost + tolerance_ && alive > 1e4L * latest.lost) {
      record_.repeat({snapshot_->time, now - snapshot_->time, leak, distance + lost});
    }
  }
  snapshot_ = std::move(latest);
}

Real Timeline::distance_from(const Snapshot& earlier, Real share) {
  Classes differences = *classes_;
  for (auto [state, density] : earlier.classes) {
    density.scale(-share);
    differences.try_emplace(state, Density{state.zone})
        .first->second.add(std::move(density), meter_);
  }
  Losses losses{meter_, tolerance_};
  Real distance = 0;
  try {
    for (auto& [state, density] : differences) {
      distance += density.compress(weight_of(state, markings_), losses);
    }
  } catch (const TooLong&) {
    return infinitely;
  }
  return distance + losses.total();
}

}  // namespace ftm::stpn
