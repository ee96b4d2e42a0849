#include "backends/exact/curves/curve.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

class ConstantCurve final : public PointCurve {
 public:
  explicit ConstantCurve(Chance chance)
      : PointCurve({.closed_form = chance.error == 0}), chance_(chance) {}

 private:
  Chance value(double) const override { return chance_; }

  Chance chance_;
};

}  // namespace

LongRun Curve::long_run() const { return {constant_curve(at(ir::forever))}; }

Chance Curve::at(double time) const {
  Chance chance;
  evaluate({&time, 1}, {&chance, 1});
  return chance;
}

std::vector<Chance> Curve::at_each(std::span<const double> times) const {
  std::vector<Chance> chances(times.size());
  evaluate(times, chances);
  return chances;
}

std::vector<Kink> Curve::kinks(double until) const {
  std::vector<Kink> all;
  add_kinks(until, all);
  std::ranges::sort(all);
  std::vector<Kink> distinct;
  for (const Kink& kink : all) {
    if (kink.time > until * (1 + coincidence)) break;
    if (distinct.empty() || kink.time > distinct.back().time * (1 + coincidence)) {
      distinct.push_back(kink);
    }
    distinct.back().order = std::min(distinct.back().order, kink.order);
  }
  check_kinks(static_cast<double>(distinct.size()));
  return distinct;
}

void PointCurve::evaluate(std::span<const double> times, std::span<Chance> chances) const {
  for (std::size_t i = 0; i < times.size(); ++i) chances[i] = value(times[i]);
}

CurvePtr constant_curve(Chance chance) { return std::make_shared<ConstantCurve>(chance); }

void add_ticks(const ir::Periodic& ticks, double until, std::vector<Kink>& kinks) {
  const double count = std::floor((until - ticks.first) / ticks.period) + 1;
  check_kinks(count);
  for (int tick = 0; tick < count; ++tick) kinks.push_back({ticks.first + tick * ticks.period, 0});
}

void check_kinks(double count) {
  constexpr int most_kinks = 250'000;
  if (count <= most_kinks) return;
  throw Refused({}, fmt::format("the answer needs an integral over more than {} periods, fixed "
                                "times or sums of them",
                                most_kinks));
}

}  // namespace ftm::exact
