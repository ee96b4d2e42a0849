#include "backends/exact/curves/periodic.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/exact/curves/quadrature.h"
#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

/// How many ticks have come by a time, and the time since the last one or the start.
struct Progress {
  double ticks = 0;
  double age = 0;
};

Progress progress_at(const ir::Periodic& ticks, double time) {
  if (time == ir::forever) {
    throw Refused({},
                  "under periodic tasks the unavailability has no limit; ask for its mean, "
                  "`within: forever`");
  }
  const double periods = std::floor((time * (1 + coincidence) - ticks.first) / ticks.period);
  if (periods < 0) return {0, time};
  const double age = time - (ticks.first + periods * ticks.period);
  return {periods + 1, age > coincidence * time ? age : 0};
}

/// The ticks, and the kinks that a life has up to an age if it begins at any of them.
void add_renewed_kinks(const Curve& life, const ir::Periodic& ticks, double age, double until,
                       std::vector<Kink>& kinks) {
  life.add_kinks(until, kinks);
  add_ticks(ticks, until, kinks);
  for (const Kink& kink : life.kinks(std::min(age, until))) {
    if (kink.time > 0) add_ticks({ticks.first + kink.time, ticks.period}, until, kinks);
    check_kinks(static_cast<double>(kinks.size()) / 16);
  }
}

/// That at least one of so many independent tries succeeds.
Chance any_of_tries(const Chance& each, double tries) {
  if (tries == 0) return {};
  const double log_clear = each.holds < 0.5 ? std::log1p(-each.holds) : std::log(each.clear);
  return {-std::expm1(tries * log_clear), std::exp(tries * log_clear),
          tries * each.error * std::pow(std::min(each.clear + each.error, 1.0), tries - 1)};
}

class Replaced final : public PointCurve {
 public:
  Replaced(CurvePtr life, std::vector<ir::Periodic> ticks)
      : PointCurve({life->traits.closed_form, std::min(life->traits.scale, ticks[0].period)}),
        life_(std::move(life)),
        ticks_(std::move(ticks)) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    for (const ir::Periodic& t : ticks_) add_renewed_kinks(*life_, t, t.period, until, kinks);
  }
  LongRun long_run() const override { return {replaced_at(life_, ticks_), ticks_}; }

 private:
  Chance value(double time) const override {
    double age = time;
    for (const ir::Periodic& ticks : ticks_) age = std::min(age, progress_at(ticks, time).age);
    return life_->at(age);
  }

  CurvePtr life_;
  std::vector<ir::Periodic> ticks_;
};

class FirstFailure final : public PointCurve {
 public:
  FirstFailure(CurvePtr life, ir::Periodic ticks)
      : PointCurve(life->traits),
        life_(std::move(life)),
        ticks_(ticks),
        in_first_(life_->at(ticks.first)),
        in_period_(life_->at(ticks.period)) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    add_renewed_kinks(*life_, ticks_, ticks_.period, until, kinks);
  }

 private:
  Chance value(double time) const override {
    const Chance surely = Chance::of(1);
    if (time == ir::forever) return in_period_.holds > 0 ? surely : in_first_;
    const auto [ticks, age] = progress_at(ticks_, time);
    if (ticks == 0) return life_->at(age);
    return mixture(in_first_, surely,
                   mixture(any_of_tries(in_period_, ticks - 1), surely, life_->at(age)));
  }

  CurvePtr life_;
  ir::Periodic ticks_;
  Chance in_first_;
  Chance in_period_;
};

/// The fault is failed if the life that began at some renewal has ended since the last tick.
class Tested final : public PointCurve {
 public:
  Tested(CurvePtr life, ir::Periodic ticks, bool is_steady)
      : PointCurve({.closed_form = false, .scale = std::min(life->traits.scale, ticks.period)}),
        life_(std::move(life)),
        ticks_(ticks),
        is_steady_(is_steady) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    add_renewed_kinks(*life_, ticks_, until, until, kinks);
  }

  LongRun long_run() const override {
    if (life_->at(ir::forever).holds == 0) return {constant_curve({})};
    // A life of one length renews at every so many ticks, in a cycle longer than the period.
    if (std::ranges::any_of(life_->kinks(ir::forever), [](Kink kink) { return kink.time > 0; })) {
      throw Refused({}, "the long run of a tested fault needs a law without fixed times");
    }
    return {std::make_shared<Tested>(life_, ticks_, true), {ticks_}};
  }

 private:
  static void check_periods(double count) {
    constexpr int most_periods = 5'000;
    if (count <= most_periods) return;
    throw Refused({}, fmt::format("a fault that wears would have to be followed through more than "
                                  "{} tests",
                                  most_periods));
  }

  /// The chance that a life ends between two ages, and that it outlasts them.
  static Chance between(const Chance& earlier, const Chance& later) {
    const double rounding = 8 * epsilon * std::min(later.holds, earlier.clear);
    return {std::max(difference(later, earlier), 0.0), later.clear,
            earlier.error + later.error + rounding};
  }

  Chance after_periods(std::size_t count) const {
    check_periods(static_cast<double>(count));
    while (at_ticks_.size() <= count) {
      at_ticks_.push_back(life_->at(static_cast<double>(at_ticks_.size()) * ticks_.period));
    }
    return at_ticks_[count];
  }

  /// The state, at `age` after a tick, of a life that began so many periods before that tick.
  Chance state_of_life(std::size_t periods, double age) const {
    const double time = static_cast<double>(periods) * ticks_.period + age;
    return between(after_periods(periods),
                   age == ticks_.period ? after_periods(periods + 1) : life_->at(time));
  }

  Integral state_after(std::size_t tick, double age) const {
    const double time = ticks_.first + static_cast<double>(tick) * ticks_.period;
    Integral sum;
    sum.add(between(life_->at(time), life_->at(time + age)), 1);
    for (std::size_t periods = 0; periods <= tick; ++periods) {
      const Chance term = state_of_life(periods, age);
      const Bounded& renewal = renewals_[tick - periods];
      sum.add(term, renewal.value);
      sum += {.errors = {term.holds * renewal.error, term.clear * renewal.error}};
      if (term.clear == 0) break;
    }
    return sum;
  }

  Chance steady(double age) const {
    Integral sum;
    double cycle = 0;
    for (std::size_t periods = 0; after_periods(periods).clear > 1e-20; ++periods) {
      cycle += after_periods(periods).clear;
      sum.add(state_of_life(periods, age), 1);
    }
    return Chance::from_smaller({sum.values[0] / cycle, sum.values[1] / cycle},
                                {2 * sum.errors[0] / cycle, 2 * sum.errors[1] / cycle});
  }

  Chance value(double time) const override {
    const auto [ticks, age] = progress_at(ticks_, time);
    if (is_steady_) return steady(age);
    if (ticks == 0) return life_->at(time);
    check_periods(ticks);
    if (renewals_.empty()) {
      const Chance found = life_->at(ticks_.first);
      renewals_.push_back({found.holds, found.error});
    }
    while (static_cast<double>(renewals_.size()) < ticks) {
      const Integral found = state_after(renewals_.size() - 1, ticks_.period);
      renewals_.push_back({found.values[0], found.errors[0]});
    }
    const Integral state = state_after(static_cast<std::size_t>(ticks) - 1, age);
    return Chance::from_smaller(state.values, state.errors);
  }

  CurvePtr life_;
  ir::Periodic ticks_;
  bool is_steady_;
  /// The life after whole periods, and the chance of a renewal at each tick.
  mutable std::vector<Chance> at_ticks_;
  mutable std::vector<Bounded> renewals_;
};

/// Just after a tick the fault is either working or under repair: a chain of two states.
class TestedAndRepaired final : public PointCurve {
 public:
  TestedAndRepaired(double failure_rate, double repair_rate, ir::Periodic ticks, bool is_steady)
      : PointCurve({.scale = std::min(ticks.period, 1 / (failure_rate + repair_rate))}),
        failure_rate_(failure_rate),
        repair_rate_(repair_rate),
        ticks_(ticks),
        is_steady_(is_steady) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    add_ticks(ticks_, until, kinks);
  }
  LongRun long_run() const override {
    return {std::make_shared<TestedAndRepaired>(failure_rate_, repair_rate_, ticks_, true),
            {ticks_}};
  }

 private:
  Chance from_working(double age) const {
    return {-std::expm1(-failure_rate_ * age), std::exp(-failure_rate_ * age)};
  }

  Chance from_repair(double age) const {
    const double gap = std::abs(repair_rate_ - failure_rate_);
    const double window = gap == 0 ? age : -std::expm1(-gap * age) / gap;
    const double working =
        repair_rate_ * window * std::exp(-std::min(repair_rate_, failure_rate_) * age);
    return Chance::of(working).negated_if(true);
  }

  Chance value(double time) const override {
    const auto [ticks, age] = progress_at(ticks_, time);
    if (ticks == 0) return from_working(age);
    const double fails = from_working(ticks_.period).holds;
    const double recovers = from_repair(ticks_.period).clear;
    const double moves = fails + recovers;
    const double kept = std::pow(1 - moves, ticks - 1);
    const Chance settled =
        moves < 1 ? any_of_tries(Chance::of(moves), ticks - 1) : Chance{1 - kept, kept};
    const Chance limit{fails / moves, recovers / moves};
    const Chance found = is_steady_ ? limit : mixture(settled, limit, from_working(ticks_.first));
    return mixture(found, from_repair(age), from_working(age));
  }

  double failure_rate_;
  double repair_rate_;
  ir::Periodic ticks_;
  bool is_steady_;
};

}  // namespace

CurvePtr replaced_at(CurvePtr life, std::vector<ir::Periodic> ticks) {
  return std::make_shared<Replaced>(std::move(life), std::move(ticks));
}

CurvePtr first_failure_if_replaced_at(CurvePtr life, ir::Periodic ticks) {
  return std::make_shared<FirstFailure>(std::move(life), ticks);
}

CurvePtr tested_at(CurvePtr life, ir::Periodic ticks) {
  return std::make_shared<Tested>(std::move(life), ticks, false);
}

CurvePtr tested_and_repaired(double failure_rate, double repair_rate, ir::Periodic ticks) {
  return std::make_shared<TestedAndRepaired>(failure_rate, repair_rate, ticks, false);
}

}  // namespace ftm::exact
