#include "backends/exact/curves/convolution.h"

#include <cmath>

#include "backends/exact/curves/duration.h"
#include "backends/exact/curves/quadrature.h"

namespace ftm::exact {
namespace {

double scale_of_sum(double a, double b) {
  return a == ir::forever || b == ir::forever ? std::min(a, b) : a + b;
}

/// Both sides are sums of positive terms: the event holds at t if the delay s has ended and the
/// cause held at t - s, and is clear if the delay is longer or the cause did not hold.
class Convolution final : public PointCurve {
 public:
  Convolution(CurvePtr cause, std::unique_ptr<const Duration> delay, const Limits& limits)
      : PointCurve({cause->traits.closed_form && !delay->has_density() && delay->atoms().size() < 2,
                    scale_of_sum(cause->traits.scale, delay->traits.scale)}),
        cause_(std::move(cause)),
        delay_(std::move(delay)),
        limits_(limits) {
    if (delay_->has_density()) landmarks_ = delay_->landmarks();
  }

  void add_kinks(double until, std::vector<Kink>& kinks) const override {
    constexpr int smooth_enough = 5;
    const std::vector<Kink> own = delay_->kinks(until);
    const std::vector<Kink> inherited = cause_->kinks(until);
    check_kinks(static_cast<double>(own.size()) * static_cast<double>(inherited.size()) / 8);
    for (const Kink& a : own) {
      for (const Kink& b : inherited) {
        if (a.order + b.order < smooth_enough)
          kinks.push_back({a.time + b.time, a.order + b.order});
      }
    }
  }

 private:
  Chance value(double time) const override {
    limits_.check_interrupt();
    const Chance ended = delay_->at(time);
    if (time == ir::forever) return mixture(ended, cause_->at(time), {});
    if (ended.holds == 0) return {};
    Integral sum = delay_->has_density() ? over_density(time) : over_atoms(time);
    sum.values[1] += ended.clear;
    return Chance::from_smaller(sum.values, sum.errors);
  }

  Integral over_atoms(double time) const {
    const double slack = coincidence * time;
    std::vector<double> times;
    for (const Duration::Atom& atom : delay_->atoms()) {
      if (atom.time > time * (1 + coincidence)) break;
      times.push_back(time - atom.time > slack ? time - atom.time + slack : 0);
    }
    const std::vector<Chance> chances = cause_->at_each(times);
    Integral sum;
    for (std::size_t i = 0; i < times.size(); ++i) sum.add(chances[i], delay_->atoms()[i].mass);
    return sum;
  }

  Integral over_density(double time) const {
    // The density may be infinite at 0, so the first sliver is taken by its mass.
    const double sliver = time * 1e-13;
    const std::vector<Chance> ends = cause_->at_each(std::array{time - sliver, time * (1 - 2e-14)});
    Integral sum;
    sum.add({ends[1].holds, ends[1].clear, ends[1].error + std::abs(difference(ends[1], ends[0]))},
            delay_->at(sliver).holds);

    if (time > kinks_until_) {
      kinks_ = cause_->kinks(2 * time);
      kinks_until_ = 2 * time;
    }
    std::vector<double> edges = landmarks_;
    for (const Kink& kink : kinks_) edges.push_back(time - kink.time);
    std::vector<double> earlier;
    const auto integrand = [&](std::span<const double> delays, std::span<Chance> values) {
      earlier.clear();
      // The last point lies just inside its panel. Taken as it is, it would make the cause be
      // tabulated at ever smaller times.
      for (const double delay : delays)
        earlier.push_back(time - delay > 3e-14 * time ? time - delay : 0);
      cause_->evaluate(earlier, values);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double density = delay_->density(delays[i]);
        values[i] = {values[i].holds * density, values[i].clear * density,
                     values[i].error * density};
      }
    };
    for (const Integral& part :
         integrate(integrand, edges_within(std::move(edges), sliver, time), Accuracy::OfTotal)) {
      sum += part;
    }
    for (std::size_t side = 0; side < 2; ++side) sum.errors[side] += 1e-13 * sum.values[side];
    return sum;
  }

  CurvePtr cause_;
  std::unique_ptr<const Duration> delay_;
  Limits limits_;
  std::vector<double> landmarks_;
  mutable std::vector<Kink> kinks_;
  mutable double kinks_until_ = 0;
};

CurvePtr after_stages(CurvePtr curve, std::span<const ir::Law> stages, const Limits& limits) {
  for (const ir::Law& stage : stages) {
    if (ir::is_instant(stage)) continue;
    auto delay = std::make_unique<const Duration>(stage);
    if (!curve->traits.closed_form && (delay->has_density() || delay->atoms().size() > 1)) {
      curve = tabulated(std::move(curve));
    }
    curve = std::make_shared<Convolution>(std::move(curve), std::move(delay), limits);
  }
  return curve;
}

}  // namespace

CurvePtr delayed(CurvePtr cause, const ir::Law& delay, const Limits& limits) {
  return after_stages(std::move(cause), stages_of(delay), limits);
}

CurvePtr curve_of_law(const ir::Law& law, const Limits& limits) {
  const std::vector<ir::Law> stages = stages_of(law);
  return after_stages(std::make_shared<Duration>(stages[0]), std::span(stages).subspan(1), limits);
}

}  // namespace ftm::exact
