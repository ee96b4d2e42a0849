#include "backends/exact/curves/repair.h"

#include <algorithm>
#include <cmath>

#include "backends/exact/curves/duration.h"
#include "backends/exact/refused.h"
#include "runtime/special.h"

namespace ftm::exact {
namespace {

class RepairedAtRate final : public PointCurve {
 public:
  RepairedAtRate(double failure_rate, double repair_rate, double failed_at_start)
      : PointCurve({.scale = 1 / (failure_rate + repair_rate)}),
        rate_(failure_rate + repair_rate),
        limit_{failure_rate / rate_, repair_rate / rate_},
        start_(Chance::of(failed_at_start)) {}

 private:
  Chance value(double time) const override {
    return mixture({-std::expm1(-rate_ * time), std::exp(-rate_ * time)}, limit_, start_);
  }

  double rate_;
  Chance limit_;
  Chance start_;
};

/// The repair after life n is under way if n lives and n - 1 repairs are over, but not n repairs.
class RepairedInFixedTime final : public PointCurve {
 public:
  RepairedInFixedTime(const ir::Gamma& life, double repair)
      : PointCurve({.closed_form = false, .scale = std::min(repair, life.shape * life.scale)}),
        life_(life),
        repair_(repair),
        cycle_(life.shape * life.scale + repair) {}

  void add_kinks(double /*until*/, std::vector<Kink>& kinks) const override {
    // A narrow life makes narrow peaks, which quadrature must be shown.
    const double spread = std::sqrt(life_.shape) * life_.scale;
    for (int n = 1; n <= 1000 && 4 * spread * std::sqrt(n) < cycle_; ++n) {
      kinks.push_back({n * cycle_ - repair_ / 2, 4});
    }
    for (int n = 1; n <= 5; ++n) kinks.push_back({n * repair_, 1});
  }

 private:
  Chance lives_over(double lives, double time) const {
    if (lives == 0) return Chance::of(1);
    const double x = std::max(time, 0.0) / life_.scale;
    const double shape = lives * life_.shape;
    if (x < shape) return Chance::of(runtime::gamma_below(shape, x));
    return Chance::of(runtime::gamma_above(shape, x)).negated_if(true);
  }

  Chance value(double time) const override {
    constexpr double most_cycles = 1e6;
    if (time == ir::forever) return {repair_ / cycle_, life_.shape * life_.scale / cycle_};
    if (time > most_cycles * cycle_) {
      throw Refused({}, "a fault would have to be followed through more than a million repairs");
    }
    Chance sum{0, 0};
    // Outwards from the likeliest number of lives, until the rest cannot count.
    const int likeliest = static_cast<int>(time / cycle_) + 1;
    for (const int step : {1, -1}) {
      for (int n = step > 0 ? likeliest : likeliest - 1; n >= 1; n += step) {
        const Chance begun = lives_over(n, time - (n - 1) * repair_);
        const Chance ended = lives_over(n, time - n * repair_);
        const double rest = step > 0 ? ended.holds : begun.clear;
        sum.holds += std::max(difference(begun, ended), 0.0);
        sum.error +=
            epsilon * (32 + 8 * std::sqrt(n * life_.shape)) * std::min(begun.holds, ended.clear);
        if (rest <= epsilon * sum.holds) break;
      }
    }
    return Chance::from_smaller({sum.holds, 1 - sum.holds}, {sum.error, sum.error + epsilon});
  }

  ir::Gamma life_;
  double repair_;
  double cycle_;
};

class FailedUntil final : public PointCurve {
 public:
  FailedUntil(double chance, CurvePtr restored)
      : PointCurve(restored->traits), chance_(chance), restored_(std::move(restored)) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    restored_->add_kinks(until, kinks);
  }

 private:
  Chance value(double time) const override {
    return mixture(restored_->at(time), {}, Chance::of(chance_));
  }

  double chance_;
  CurvePtr restored_;
};

class Conditional final : public PointCurve {
 public:
  Conditional(CurvePtr narrower, CurvePtr wider)
      : PointCurve({false, std::min(narrower->traits.scale, wider->traits.scale)}),
        narrower_(std::move(narrower)),
        wider_(std::move(wider)) {}

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    narrower_->add_kinks(until, kinks);
    wider_->add_kinks(until, kinks);
  }

  LongRun long_run() const override {
    const LongRun narrow = narrower_->long_run();
    return {conditional(narrow.curve, wider_->long_run().curve), narrow.cycles};
  }

 private:
  Chance value(double time) const override {
    const Chance narrow = narrower_->at(time);
    const Chance wide = wider_->at(time);
    if (wide.holds == 0) return {};
    const double share = narrow.holds / wide.holds;
    const double rest = difference(wide, narrow) / wide.holds;
    const double rounding = 8 * epsilon * std::min(wide.holds, narrow.clear);
    return Chance::from_smaller({share, rest},
                                {(narrow.error + share * wide.error) / wide.holds,
                                 (narrow.error + 2 * wide.error + rounding) / wide.holds});
  }

  CurvePtr narrower_;
  CurvePtr wider_;
};

}  // namespace

CurvePtr repaired_at_rate(double failure_rate, double repair_rate, double failed_at_start) {
  if (failure_rate + repair_rate == 0) return constant_curve(Chance::of(failed_at_start));
  return std::make_shared<RepairedAtRate>(failure_rate, repair_rate, failed_at_start);
}

CurvePtr repaired_in_fixed_time(const ir::Gamma& life, double repair) {
  return std::make_shared<RepairedInFixedTime>(life, repair);
}

CurvePtr repaired_in_the_long_run(const ir::Law& life, const ir::Law& repair) {
  const double up = mean_of(life);
  const double down = mean_of(repair);
  return constant_curve({down / (up + down), up / (up + down)});
}

CurvePtr failed_until(double chance, CurvePtr restored) {
  return std::make_shared<FailedUntil>(chance, std::move(restored));
}

CurvePtr conditional(CurvePtr narrower, CurvePtr wider) {
  return std::make_shared<Conditional>(std::move(narrower), std::move(wider));
}

}  // namespace ftm::exact
