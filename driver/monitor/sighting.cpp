#include "driver/monitor/sighting.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "backends/exact/curves/convolution.h"

namespace ftm::driver::monitor {
namespace {

using exact::Chance;
using exact::CurvePtr;

/// The chance that a lasting event begins between two times.
exact::Bounded mass_between(const Chance& before, const Chance& after) {
  const double rounding = 16 * exact::epsilon * std::min(after.holds, before.clear);
  return {std::max(difference(after, before), 0.0), before.error + after.error + rounding};
}

/// The event if it begins by a time, and else never.
class CutOffCurve final : public exact::PointCurve {
 public:
  CutOffCurve(CurvePtr curve, double end)
      : PointCurve({.scale = curve->traits.scale}), curve_(std::move(curve)), end_(end) {}

  void add_kinks(double until, std::vector<exact::Kink>& kinks) const override {
    curve_->add_kinks(std::min(until, end_), kinks);
    kinks.push_back({end_, 1});
  }

 private:
  Chance value(double time) const override { return curve_->at(std::min(time, end_)); }

  CurvePtr curve_;
  double end_;
};

/// The alarm would be due at the event's onset plus its delay. The sighting's two times part that
/// into three zones, and within each the sighting has one and the same likelihood.
class SightedCurve final : public exact::PointCurve {
 public:
  SightedCurve(CurvePtr prior, const frontend::field::Watch& alarm, const Sighting& sighting,
               const exact::Limits& limits)
      : PointCurve({prior->traits.closed_form && !alarm.delay, prior->traits.scale}),
        prior_(std::move(prior)),
        delay_(alarm.delay),
        limits_(limits),
        low_(sighting.quiet_until),
        high_(sighting.raised_by.value_or(low_)),
        likelihoods_{1 - alarm.chance, 0, 1} {
    if (sighting.raised_by) {
      const double spurious = -std::expm1(-alarm.spurious_rate * (high_ - std::max(low_, 0.0)));
      likelihoods_ = {(1 - alarm.chance) * spurious, spurious + alarm.chance * (1 - spurious),
                      spurious};
    }
    if (delay_ && !prior_->traits.closed_form) prior_ = exact::tabulated(prior_);
    total_ = weigh(prior_, Chance::of(1));
  }

  bool is_possible() const { return total_.value > 1e-290 && total_.error < total_.value / 100; }

  void add_kinks(double until, std::vector<exact::Kink>& kinks) const override {
    prior_->add_kinks(until, kinks);
    std::vector<exact::Kink> lags{{0, 0}};
    if (delay_) exact::curve_of_law(*delay_, limits_)->add_kinks(high_, lags);
    for (const exact::Kink& lag : lags) {
      for (const double end : {low_, high_}) {
        if (end > lag.time) kinks.push_back({end - lag.time, 0});
      }
    }
  }

 private:
  /// The chance of the sighting, with an onset that follows `onset`, which ends at `in_all`.
  exact::Bounded weigh(const CurvePtr& onset, const Chance& in_all) const {
    const CurvePtr due = delay_ ? exact::delayed(onset, *delay_, limits_) : onset;
    const Chance first = low_ < 0 ? Chance{} : due->at(low_);
    return weigh(first, high_ == low_ ? first : due->at(high_), in_all);
  }

  exact::Bounded weigh(const Chance& by_low, const Chance& by_high, const Chance& in_all) const {
    const std::array edges{Chance{}, by_low, by_high, in_all};
    exact::Bounded sum;
    for (std::size_t zone = 0; zone < likelihoods_.size(); ++zone) {
      const exact::Bounded mass = mass_between(edges[zone], edges[zone + 1]);
      sum.value += likelihoods_[zone] * mass.value;
      sum.error += likelihoods_[zone] * mass.error;
    }
    return sum;
  }

  Chance share_of(double value, double error) const {
    const double share = std::min(value / total_.value, 1.0);
    return {share, 1 - share, (error + share * total_.error) / (total_.value - total_.error)};
  }

  Chance value(double time) const override {
    const Chance begun = prior_->at(time);
    if (time >= high_) {
      return share_of(likelihoods_[2] * begun.clear, likelihoods_[2] * begun.error)
          .negated_if(true);
    }
    if (!delay_ && time <= low_) {
      return share_of(likelihoods_[0] * begun.holds, likelihoods_[0] * begun.error);
    }
    const exact::Bounded part = weigh(std::make_shared<CutOffCurve>(prior_, time), begun);
    return share_of(part.value, part.error);
  }

  CurvePtr prior_;
  std::optional<ir::Law> delay_;
  exact::Limits limits_;
  double low_;
  double high_;
  std::array<double, 3> likelihoods_;
  exact::Bounded total_;
};

class AgedCurve final : public exact::PointCurve {
 public:
  AgedCurve(CurvePtr curve, double age)
      : PointCurve(curve->traits), curve_(std::move(curve)), age_(age) {}

 private:
  Chance value(double time) const override { return curve_->at(age_ + time); }

  CurvePtr curve_;
  double age_;
};

}  // namespace

CurvePtr given_sighting(CurvePtr prior, const frontend::field::Watch& alarm,
                        const Sighting& sighting, const exact::Limits& limits) {
  const auto curve = std::make_shared<SightedCurve>(std::move(prior), alarm, sighting, limits);
  return curve->is_possible() ? curve : nullptr;
}

CurvePtr from_age(CurvePtr curve, double age) {
  return std::make_shared<AgedCurve>(std::move(curve), age);
}

}  // namespace ftm::driver::monitor
