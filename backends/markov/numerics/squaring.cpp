#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "backends/markov/numerics/transient.h"

namespace ftm::markov {
namespace {

/// Each squaring can double the rounding error, so the extra digits matter.
using Wide = long double;
constexpr Wide wide_roundoff = std::numeric_limits<Wide>::epsilon() / 2;
/// The work of a multiplication of them.
constexpr double wide_cost = 2;

/// A distribution over the states followed by the totals of the gauges, none of them negative.
struct Position {
  std::vector<Wide> numbers;
  Wide relative_error = 0;
};

/// Where each state has come to after some span of time.
using Leap = std::vector<Position>;

/// A span of time that is repeated, with the leaps over 1, 2, 4, ... of them as they are needed.
struct Ladder {
  std::function<void(Position&)> advance_once;
  std::vector<Leap> rungs;
};

class Squaring final : public Propagator {
 public:
  Squaring(const Chain& chain, Meter& meter)
      : chain_(chain), meter_(meter), states_(chain.states()), rate_(chain.top_rate()) {
    for (std::size_t state = 0; state < states_; ++state) {
      Wide exit = 0;
      for (const Sparse::Entry entry : chain.flow.to.row(state)) exit += chain.flow.to.value(entry);
      exits_.push_back(exit);
      rate_ = std::max(rate_, exit);
    }
    steps_.advance_once = [this](Position& position) { creep(position, 1); };
    cycles_.advance_once = [this](Position& position) {
      const Schedule::Cycle cycle = *chain_.schedule.cycle();
      walk(position, cycle.start, cycle.start + cycle.length);
    };
  }

  Reading at(double time, double /*horizon*/) override {
    const std::optional<Schedule::Cycle>& cycle = chain_.schedule.cycle();
    const bool repeats = cycle && cycle->length > 0;
    if (last_.numbers.empty() || time < last_time_) start();
    if (repeats && time - std::max(last_time_, cycle->start) > cycles_to_leap() * cycle->length) {
      start();
      const double count = ticks_by({cycle->start + cycle->length, cycle->length}, time);
      walk(last_, 0, cycle->start);
      climb(cycles_, count, last_);
      walk(last_, cycle->start, chain_.schedule.in_first_cycle(time, count));
      last_.relative_error += 8 * roundoff * std::min(count, time * static_cast<double>(rate_));
      Reading reading = read(last_);
      last_.numbers.clear();
      return reading;
    }
    walk(last_, last_time_, time);
    last_time_ = time;
    return read(last_);
  }

  bool refine(double /*factor*/) override { return false; }

  bool reaches_far() const override { return true; }

  Crossing cross(const Terms& distribution, double start, double end) override {
    Position position = place(distribution);
    walk(position, start, end);
    Crossing crossing{.relative_error = static_cast<double>(position.relative_error) + roundoff};
    for (StateId i = 0; i < position.numbers.size(); ++i) {
      const auto number = static_cast<double>(position.numbers[i]);
      if (i >= states_) {
        crossing.earnings.push_back(number);
      } else if (number >= negligible) {
        crossing.distribution.push_back({i, number});
      }
    }
    return crossing;
  }

 private:
  double cycles_to_leap() const {
    return cycles_.rungs.empty() ? static_cast<double>(states_) + 1 : 2;
  }

  Position place(const Terms& distribution) const {
    Position position{std::vector<Wide>(states_ + chain_.gauges)};
    for (const auto [state, chance] : distribution) position.numbers[state] = chance;
    return position;
  }

  void start() {
    last_ = place(chain_.initial);
    for (const auto [gauge, amount] : chain_.initial_earnings) {
      last_.numbers[states_ + gauge] = amount;
    }
    last_time_ = 0;
  }

  Reading read(const Position& position) const {
    std::vector<Wide> rates(chain_.gauges);
    chain_.flow.earns.spread(position.numbers.data(), rates.data());
    const auto estimate = [&](Wide value) {
      return Estimate{static_cast<double>(value),
                      static_cast<double>(value * (position.relative_error + 16 * roundoff))};
    };
    Reading reading;
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      reading.rates.push_back(estimate(rates[gauge]));
      reading.totals.push_back(estimate(position.numbers[states_ + gauge]));
    }
    return reading;
  }

  void walk(Position& position, double time, double end) {
    while (!by(end, time)) {
      const Tick tick = chain_.schedule.next(time);
      const double stop = std::min(tick.time, end);
      const Wide steps = rate_ * (static_cast<Wide>(stop) - time);
      climb(steps_, std::floor(steps), position);
      creep(position, steps - std::floor(steps));
      if (by(tick.time, stop)) jump(position, chain_.jumps.at(tick.kind));
      time = stop;
    }
  }

  /// A position with the same totals, and no probability yet.
  Position totals_of(const Position& position) const {
    Position next = position;
    std::fill_n(next.numbers.begin(), states_, 0);
    next.relative_error += static_cast<Wide>(states_ + 4) * wide_roundoff;
    return next;
  }

  void jump(Position& position, const Move& move) const {
    Position next = totals_of(position);
    move.to.spread(position.numbers.data(), next.numbers.data());
    move.earns.spread(position.numbers.data(), next.numbers.data() + states_);
    normalise(next);
    position = std::move(next);
  }

  /// Uniformisation over at most one expected step, until no element can change any more.
  void creep(Position& position, Wide mean) {
    if (mean == 0) return;
    std::vector<Wide> power(position.numbers.begin(),
                            position.numbers.begin() + static_cast<std::ptrdiff_t>(states_));
    std::vector<Wide> next(states_);
    std::vector<Wide> passed(states_);
    std::vector<Wide> stay(states_);
    Position sum = totals_of(position);
    Wide weight = std::exp(-mean);
    for (Wide k = 1;; ++k) {
      meter_.spend(wide_cost * static_cast<double>(chain_.flow.to.size() + 6 * states_));
      Wide least = 1;
      bool grew = false;
      for (std::size_t i = 0; i < states_; ++i) {
        grew = grew || (passed[i] == 0 && power[i] != 0);
        sum.numbers[i] += weight * power[i];
        stay[i] += weight * passed[i];
        passed[i] += power[i];
        if (stay[i] > 0) least = std::min({least, stay[i], sum.numbers[i]});
        next[i] = power[i] * (rate_ - exits_[i]);
      }
      weight *= mean / k;
      if (weight < negligible || (!grew && 4 * k * weight < least * wide_roundoff)) break;
      chain_.flow.to.spread(power.data(), next.data());
      for (std::size_t i = 0; i < states_; ++i) power[i] = next[i] / rate_;
    }
    for (Wide& time : stay) time /= rate_;
    chain_.flow.earns.spread(stay.data(), sum.numbers.data() + states_);
    sum.relative_error += 32 * wide_roundoff;
    normalise(sum);
    position = std::move(sum);
  }

  /// Keeps rounding from making or losing probability, which squaring would blow up.
  void normalise(Position& position) const {
    const std::span distribution(position.numbers.data(), states_);
    const Wide sum = std::accumulate(distribution.begin(), distribution.end(), Wide{0});
    for (Wide& chance : distribution) chance = chance < negligible ? 0 : chance / sum;
  }

  Position after(const Position& position, const Leap& leap) {
    Position next = totals_of(position);
    Wide worst = 0;
    for (std::size_t state = 0; state < states_; ++state) {
      const Wide chance = position.numbers[state];
      if (chance == 0) continue;
      meter_.spend(wide_cost * static_cast<double>(next.numbers.size()));
      const std::vector<Wide>& row = leap[state].numbers;
      for (std::size_t i = 0; i < row.size(); ++i) next.numbers[i] += chance * row[i];
      worst = std::max(worst, leap[state].relative_error);
    }
    next.relative_error = std::min<Wide>(next.relative_error + worst, 1e30L);
    normalise(next);
    return next;
  }

  void climb(Ladder& ladder, Wide count, Position& position) {
    const int levels = count >= 1 ? std::ilogb(count) + 1 : 0;
    for (int level = 0; level < levels; ++level) {
      if (level == std::ssize(ladder.rungs)) add_rung(ladder);
      if (std::fmod(std::ldexp(count, -level), 2) >= 1) {
        position = after(position, ladder.rungs[level]);
      }
    }
  }

  void add_rung(Ladder& ladder) {
    const std::size_t rungs = steps_.rungs.size() + cycles_.rungs.size() + 1;
    meter_.borrow(rungs * states_ * (states_ + chain_.gauges) * sizeof(Wide));
    Leap leap;
    leap.reserve(states_);
    for (StateId state = 0; state < states_; ++state) {
      if (ladder.rungs.empty()) {
        leap.push_back(place({{state, 1}}));
        ladder.advance_once(leap.back());
      } else {
        leap.push_back(after(ladder.rungs.back()[state], ladder.rungs.back()));
      }
    }
    ladder.rungs.push_back(std::move(leap));
  }

  const Chain& chain_;
  Meter& meter_;
  std::size_t states_;
  Wide rate_;
  std::vector<Wide> exits_;
  Ladder steps_;
  Ladder cycles_;
  /// The last reading, from which a later one goes on.
  Position last_;
  double last_time_ = 0;
};

}  // namespace

std::unique_ptr<Propagator> make_squaring(const Chain& chain, Meter& meter) {
  return std::make_unique<Squaring>(chain, meter);
}

double squaring_work(const Chain& chain, double rate, double horizon, double points) {
  const auto states = static_cast<double>(chain.states());
  const double product = states * (states + static_cast<double>(chain.gauges)) + 100;
  const double creep = 40 * (static_cast<double>(chain.flow.to.size()) + 6 * states + 10);
  double ticks = chain.schedule.count(horizon);
  const double rungs = std::log2(1 + rate * horizon / std::max(1.0, ticks));
  double cycle_rungs = 0;
  if (const auto& cycle = chain.schedule.cycle(); cycle && cycle->length > 0) {
    const double a_cycle = chain.schedule.count(cycle->start + cycle->length);
    ticks = std::min(ticks, a_cycle * (2 * states + points));
    cycle_rungs = std::log2(1 + horizon / cycle->length);
  }
  return wide_cost * (states * creep + (states + points) * (rungs + cycle_rungs) * product +
                      (ticks + points) * (creep + rungs * product / 2));
}

}  // namespace ftm::markov
