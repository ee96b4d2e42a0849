#include "backends/exact/curves/repair.h"

#include <algorithm>
#include <cmath>

#include "backends/exact/curves/duration.h"

namespace ftm::exact {
namespace {

class RepairedAtRate final : public PointCurve {
 public:
  RepairedAtRate(double failure_rate, double repair_rate, bool starts_failed)
      : PointCurve({.scale = 1 / (failure_rate + repair_rate)}),
        rate_(failure_rate + repair_rate),
        limit_{failure_rate / rate_, repair_rate / rate_},
        start_(Chance::of(starts_failed ? 1 : 0)) {}

 private:
  Chance value(double time) const override {
    return mixture({-std::expm1(-rate_ * time), std::exp(-rate_ * time)}, limit_, start_);
  }

  double rate_;
  Chance limit_;
  Chance start_;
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

CurvePtr repaired_at_rate(double failure_rate, double repair_rate, bool starts_failed) {
  if (failure_rate + repair_rate == 0) return constant_curve(Chance::of(starts_failed ? 1 : 0));
  return std::make_shared<RepairedAtRate>(failure_rate, repair_rate, starts_failed);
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
