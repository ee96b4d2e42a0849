#include "backends/proof/space.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace ftm::proof {
namespace {

double work_on(const Zone& zone) { return 100 + static_cast<double>(zone.bytes()) / 2; }

/// The timing at the instant of point `now`, without the points that are `due` then.
std::shared_ptr<const Timing> timing_at(const Timing& timing, const Zone& zone, std::size_t now,
                                        const std::vector<std::size_t>& due) {
  auto rest = std::make_shared<Timing>(Timing{{}, timing.paused, {}, timing.is_exact});
  std::vector<std::size_t> kept{now};
  for (std::size_t point = 1; point <= timing.running.size(); ++point) {
    if (std::ranges::count(due, point) > 0) continue;
    kept.push_back(point);
    rest->running.push_back(timing.running[point - 1]);
  }
  rest->zone = zone.of_points(kept);
  return rest;
}

std::optional<std::size_t> point_of(const Timing& timing, ir::ClockId clock) {
  const auto found = std::ranges::find(timing.running, clock, &Timing::Running::clock);
  if (found == timing.running.end()) return std::nullopt;
  return static_cast<std::size_t>(found - timing.running.begin()) + 1;
}

}  // namespace

bool Timing::Running::operator<(const Running& other) const {
  return std::tie(clock, speed) < std::tie(other.clock, other.speed);
}

bool Timing::operator<(const Timing& other) const {
  return std::tie(is_exact, running, paused, zone) <
         std::tie(other.is_exact, other.running, other.paused, other.zone);
}

bool StateClass::operator<(const StateClass& other) const {
  return values != other.values ? values < other.values : timing < other.timing;
}

Space::Space(const ir::Network& network, std::optional<Goal> goal, paths::Meter& meter,
             runtime::RandomStream* random)
    : network_(network),
      goal_(goal),
      meter_(meter),
      random_(random),
      stepper_(network, meter),
      dials_(network.clocks.size()) {
  if (random != nullptr) stepper_.choose = [this] { return random_->uniform() < luck; };
  std::map<std::pair<double, double>, ir::ClockId> calendars;
  for (ir::ClockId id = 0; id < dials_.size(); ++id) {
    Dial& dial = dials_[id];
    if (const auto* timer = std::get_if<ir::Timer>(&network.clocks[id].timing)) {
      dial = {support_of(timer->law), false, ir::has_atoms(timer->law), {id}};
      dial.is_unbounded = dial.support == std::vector<Stretch>{{0, endless}};
    } else {
      const auto [first, period] = std::get<ir::Calendar>(network.clocks[id].timing).times;
      dial.support = {{ticks_of(first), ticks_of(first)}, {ticks_of(period), ticks_of(period)}};
      dials_[calendars.try_emplace({first, period}, id).first->second].clocks.push_back(id);
    }
    for (const Stretch& stretch : dial.support) {
      const Ticks longest = stretch.high < endless ? stretch.high : stretch.low;
      if (longest < endless) slack_ = std::max(slack_, longest >> 44);
    }
  }
}

std::vector<Successor> Space::start() {
  std::vector<paths::Moment> moments;
  stepper_.execute(stepper_.opening(), network_.start, moments);
  return successors(std::move(moments), {}, true);
}

std::vector<Turn> Space::turns(const StateClass& state) {
  const Timing& timing = state.timing;
  std::vector<Turn> turns;
  Zone zone = timing.zone;
  const std::size_t any_time = zone.add({});
  bool has_room = true;
  for (std::size_t point = 1; point < any_time && has_room; ++point) {
    meter_.spend(work_on(zone));
    has_room = zone.keep_before(any_time, point);
  }
  if (has_room) {
    const std::shared_ptr<const Timing> rest = timing_at(timing, zone, any_time, {});
    const ir::Valuation& values = stepper_.load(state.values);
    for (ir::ClockId id = 0; id < dials_.size(); ++id) {
      if (!dials_[id].is_unbounded) continue;
      const auto& timer = std::get<ir::Timer>(network_.clocks[id].timing);
      if (values.holds(timer.enabled) && values[timer.speed] > 0) turns.push_back({{id}, rest});
    }
    meter_.spend(60 * static_cast<double>(turns.size()));
  }
  for (std::size_t leader = 1; leader < any_time; ++leader) add_turns(timing, leader, turns);
  return turns;
}

/// Those in which `leader` is the first of the points that are due.
void Space::add_turns(const Timing& timing, std::size_t leader, std::vector<Turn>& turns) {
  const auto dial_at = [&](std::size_t point) -> const Dial& {
    return dials_[timing.running[point - 1].clock];
  };
  using Way = std::pair<Zone, std::vector<std::size_t>>;
  std::vector<Way> ways{Way{timing.zone, {leader}}};
  for (std::size_t other = 1; other < timing.zone.points() && !ways.empty(); ++other) {
    if (other == leader) continue;
    const bool may_tie = timing.zone.coincide(leader, other) ||
                         (!timing.is_exact && dial_at(leader).can_tie && dial_at(other).can_tie);
    std::vector<Way> narrower;
    for (Way& way : ways) {
      meter_.spend(work_on(way.first));
      if (may_tie && other > leader) {
        Way tied = way;
        tied.second.push_back(other);
        if (tied.first.keep_apart(other, leader, 0)) narrower.push_back(std::move(tied));
      }
      if (way.first.keep_before(leader, other)) narrower.push_back(std::move(way));
    }
    ways = std::move(narrower);
  }
  for (const auto& [zone, due] : ways) {
    Turn& turn = turns.emplace_back(Turn{{}, timing_at(timing, zone, leader, due)});
    for (const std::size_t point : due) {
      turn.due.insert(turn.due.end(), dial_at(point).clocks.begin(), dial_at(point).clocks.end());
    }
    std::ranges::sort(turn.due);
  }
}

std::vector<Successor> Space::take(const StateClass& state, const Turn& turn) {
  std::vector<paths::Moment> moments{paths::Moment{state.values}};
  for (const ir::ClockId id : turn.due) {
    const ir::Clock& clock = network_.clocks[id];
    const auto* timer = std::get_if<ir::Timer>(&clock.timing);
    std::vector<paths::Moment> after;
    for (paths::Moment& moment : moments) {
      if (timer != nullptr &&
          (moment.has_restarted(id) || !stepper_.load(moment.values).holds(timer->enabled))) {
        after.push_back(std::move(moment));
      } else {
        stepper_.execute(std::move(moment), clock.body, after);
      }
    }
    moments = std::move(after);
  }
  return successors(std::move(moments), *turn.rest, false);
}

std::vector<Successor> Space::successors(std::vector<paths::Moment> moments, const Timing& before,
                                         bool is_start) {
  std::vector<Successor> all;
  for (Ending& ending : settle(std::move(moments), goal_, stepper_, meter_)) {
    const paths::Moment& moment = ending.moment;
    if (ending.kind != Ending::Kind::Settled) {
      all.push_back(
          {ending.kind, {moment.values, {.is_exact = before.is_exact}}, moment.notes, ending.rule});
      continue;
    }
    for (Timing& timing : timings_after(moment, before, is_start)) {
      meter_.spend(static_cast<double>(moment.bytes()));
      if (timing.zone.has_sliver(slack_)) {
        has_gaps_ = true;
      } else {
        all.push_back({ending.kind, {moment.values, std::move(timing)}, moment.notes});
      }
    }
  }
  return all;
}

std::vector<Timing> Space::timings_after(const paths::Moment& moment, Timing before,
                                         bool is_start) {
  const ir::Valuation& values = stepper_.load(moment.values);
  std::vector<Setting> settings;
  for (ir::ClockId id = 0; id < dials_.size(); ++id) {
    const Dial& dial = dials_[id];
    if (dial.is_unbounded || dial.clocks.empty() || dial.support.empty()) continue;
    if (const auto* timer = std::get_if<ir::Timer>(&network_.clocks[id].timing)) {
      if (!values.holds(timer->enabled)) continue;
      settings.push_back(setting_of(id, values[timer->speed], moment.has_restarted(id), before));
    } else if (const Stretch& wait = dial.support[is_start ? 0 : 1]; wait.low < endless) {
      settings.push_back({id, 1, point_of(before, id), {wait}});
    } else if (const std::optional<std::size_t> point = point_of(before, id)) {
      settings.push_back({id, 1, point});
    }
  }
  // Each timing under way, with the points of its zone that it will keep.
  using Draft = std::pair<Timing, std::vector<std::size_t>>;
  std::vector<Draft> drafts{Draft{Timing{{}, {}, before.zone, before.is_exact}, {0}}};
  for (const Setting& setting : settings) {
    std::vector<Draft> next;
    const std::size_t choices = setting.point ? 1 : setting.times.size();
    for (const Draft& draft : drafts) {
      for (std::size_t choice = 0; choice < choices; ++choice) {
        if (choices > 1) meter_.keep(sizeof(Draft) + draft.first.zone.bytes());
        auto& [timing, kept] = next.emplace_back(draft);
        if (setting.speed == 0) {
          timing.paused.emplace_back(setting.clock, setting.times[choice]);
          continue;
        }
        if (!setting.point) meter_.spend(work_on(timing.zone));
        timing.running.push_back({setting.clock, setting.speed});
        kept.push_back(setting.point
                           ? *setting.point
                           : timing.zone.add(scaled(setting.times[choice], 1 / setting.speed)));
      }
    }
    drafts = std::move(next);
  }
  std::vector<Timing> timings;
  for (auto& [timing, kept] : drafts) {
    meter_.spend(work_on(timing.zone));
    timing.zone = timing.zone.of_points(kept);
    timings.push_back(std::move(timing));
  }
  return timings;
}

Space::Setting Space::setting_of(ir::ClockId clock, double speed, bool is_restarted,
                                 Timing& before) {
  if (!is_restarted) {
    if (const std::optional<std::size_t> point = point_of(before, clock)) {
      const double old_speed = before.running[*point - 1].speed;
      if (old_speed == speed) return {clock, speed, point};
      return {clock, speed, std::nullopt, {scaled(detach(*point, before), old_speed)}};
    }
    for (const auto& [paused, left] : before.paused) {
      if (paused == clock) return {clock, speed, std::nullopt, {left}};
    }
  }
  const std::vector<Stretch>& support = dials_[clock].support;
  if (random_ == nullptr) return {clock, speed, std::nullopt, support};
  return {clock, speed, std::nullopt, {support[random_->next() % support.size()]}};
}

/// The time that a point has left, on its own. To stay exact, a random walk picks one such time.
Stretch Space::detach(std::size_t point, Timing& timing) {
  const Stretch left = timing.zone.stretch_of(point);
  if (timing.zone.is_free(point)) return left;
  if (random_ == nullptr) {
    timing.is_exact = false;
    return left;
  }
  const Ticks width = left.high < endless ? left.high - left.low : left.low + ticks_of(1);
  const Ticks time =
      left.low + static_cast<Ticks>(static_cast<double>(width) * random_->open_uniform());
  if (!timing.zone.keep_apart(point, 0, time)) timing.is_exact = false;
  return {time, time};
}

}  // namespace ftm::proof
