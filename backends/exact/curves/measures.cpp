#include "backends/exact/curves/measures.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "backends/exact/curves/quadrature.h"
#include "backends/exact/refused.h"

namespace ftm::exact {
namespace {

constexpr double latest_time = 1e300;

Integrand integrand_of(const Curve& curve) {
  return [&curve](std::span<const double> times, std::span<Chance> chances) {
    curve.evaluate(times, chances);
  };
}

std::vector<double> edges_of(const Curve& curve, std::vector<double> times, double from,
                             double to) {
  for (const Kink& kink : curve.kinks(to)) times.push_back(kink.time);
  return edges_within(std::move(times), from, to);
}

/// An event that comes and goes, such as `a and not b`, may do so between two points of the rule
/// and leave no trace. The rise or fall of each input does show, so these are followed first.
std::vector<double> edges_for_inputs(const TreeCurve& curve, const std::vector<double>& edges) {
  if (curve.inputs().size() < 2) return edges;
  std::set<double> splits;
  for (const CurvePtr& input : curve.inputs()) {
    for (const double time : splits_of(integrand_of(*input), edges)) splits.insert(time);
  }
  std::vector<double> all;
  std::ranges::merge(edges, splits, std::back_inserter(all));
  return all;
}

/// Finds where a rising curve passes a level, give or take its error.
class LevelSearch {
 public:
  LevelSearch(const TreeCurve& curve, double level) : curve_(curve), level_(level) {}

  /// `doubt` is -1, 0 or 1: whether the error counts against passing, not at all, or for it.
  /// With -1, a curve that stays within rounding of the level has not passed it.
  double first_time(int doubt) {
    if (has_passed(at({0})[0], doubt)) return 0;
    if (!has_passed(at({ir::forever})[0], doubt)) return ir::forever;
    double before = 0;
    double after = std::min(curve_.traits.scale, latest_time) / 16;
    while (!has_passed(at({after})[0], doubt)) {
      if (after > latest_time) return ir::forever;
      before = std::exchange(after, 2 * after);
    }
    // Several points a round, as a Markov chain gives them for the price of one.
    constexpr int parts = 4;
    while (after - before > 4 * epsilon * after && after > 1 / latest_time) {
      std::vector<double> times;
      times.reserve(parts);
      for (int i = 1; i < parts; ++i) times.push_back(before + (after - before) * i / parts);
      const std::vector<Chance> chances = at(times);
      for (std::size_t i = 0; i < times.size() && times[i] < after; ++i) {
        (has_passed(chances[i], doubt) ? after : before) = times[i];
      }
    }
    return after;
  }

  std::vector<Chance> at(const std::vector<double>& times) {
    const auto [entry, is_new] = known_.try_emplace(times);
    if (is_new) entry->second = curve_.at_each(times);
    return entry->second;
  }

 private:
  bool has_passed(const Chance& chance, int doubt) const {
    const double excess = level_ > 0.5 ? chance.holds - (1 - level_) : level_ - chance.clear;
    // A step of an empirical law may reach the level exactly, which rounding must not undo.
    const double rounding = curve_.rounding(std::min(level_, 1 - level_)) + epsilon * level_;
    return excess + rounding + doubt * (chance.error + (doubt > 0 ? 1 : 2) * rounding) >= 0;
  }

  const TreeCurve& curve_;
  double level_;
  std::map<std::vector<double>, std::vector<Chance>> known_;
};

}  // namespace

std::vector<Bounded> means_of(const TreeCurve& curve, double from, std::span<const double> times,
                              bool complement) {
  if (times.empty()) return {};
  const double to = std::ranges::max(times);
  const std::vector<double> edges =
      edges_for_inputs(curve, edges_of(curve, {times.begin(), times.end()}, from, to));
  std::vector<Integral> sums = integrate(integrand_of(curve), edges, Accuracy::OfEachPartialSum);
  sums.insert(sums.begin(), Integral{});
  for (std::size_t i = 1; i < sums.size(); ++i) sums[i] += sums[i - 1];
  std::vector<Bounded> means;
  means.reserve(times.size());
  for (const double time : times) {
    const auto index = static_cast<std::size_t>(
        std::ranges::upper_bound(edges, time * (1 + 2 * coincidence)) - edges.begin() - 1);
    const double length = edges[index] - from;
    const Integral& sum = sums[index];
    const Chance mean = length > 0
                            ? Chance::from_smaller({sum.values[0] / length, sum.values[1] / length},
                                                   {sum.errors[0] / length, sum.errors[1] / length})
                            : curve.at(from);
    const double value = mean.side(complement);
    const double summing = 2 * epsilon * static_cast<double>(index) * value;
    means.push_back({value, mean.error + curve.rounding(value) + summing});
  }
  return means;
}

Bounded mean_time_of(const TreeCurve& curve) {
  const Chance in_the_end = curve.at(ir::forever);
  if (in_the_end.clear > in_the_end.error) return {ir::forever, 0};
  if (in_the_end.clear > 0) {
    throw Refused({}, "whether the event is sure to come cannot be told from the rounding");
  }
  if (curve.traits.scale == ir::forever) return {};
  // Each octave adds at most its start times the chance of being clear then. A closed form is
  // followed until nothing is left, in case an unlikely long life weighs more than the rest.
  std::vector<double> octaves;
  std::vector<double> ceilings;
  double total = 0;
  for (double time = curve.traits.scale / 16;; time *= 2) {
    if (time > latest_time) throw Refused({}, "the mean time is too long to compute");
    const Chance chance = curve.at(time);
    octaves.push_back(time);
    ceilings.push_back(time * (chance.clear + chance.error));
    total += ceilings.back();
    if (chance.clear <= chance.error) break;
    if (!curve.traits.closed_form && ceilings.back() < 1e-14 * total) break;
  }
  double rest = ceilings.back();
  while (octaves.size() > 1 && rest + ceilings[octaves.size() - 2] < 1e-14 * total) {
    octaves.pop_back();
    rest += ceilings[octaves.size() - 1];
  }
  const std::vector<double> edges = edges_of(curve, octaves, 0, octaves.back());
  Integral sum;
  for (const Integral& part : integrate(integrand_of(curve), edges, Accuracy::OfTotal)) sum += part;
  const double rounding = curve.rounding(1) + 2 * epsilon * static_cast<double>(edges.size());
  return {sum.values[1], sum.errors[1] + 2 * rest + rounding * sum.values[1]};
}

Bounded time_to_level(const TreeCurve& curve, double level) {
  LevelSearch search(curve, level);
  const double time = search.first_time(0);
  if (time == ir::forever) return {time, 0};
  const double earliest = search.first_time(1);
  double latest = search.first_time(-1);
  if (latest > time * (1 + 1e-9)) {
    // The curve lingers at the level. It can only have arrived there at a kink; otherwise it merely
    // tends to the level, and has come within rounding of it.
    const std::vector<Kink> kinks = curve.kinks(1.01 * time);
    const auto next = std::ranges::lower_bound(kinks, earliest * (1 - 1e-9), {}, &Kink::time);
    if (time == 0) {
      latest = 0;
    } else if (next != kinks.end()) {
      latest = std::min(latest, std::max(time, next->time));
    } else if (latest == ir::forever) {
      return {ir::forever, 0};
    }
  }
  return {time, 2 * std::max(time - earliest, latest - time) + 2 * coincidence * time};
}

double common_period(std::span<const ir::Periodic> cycles) {
  double common = cycles[0].period;
  for (const ir::Periodic& cycle : cycles) {
    for (int multiple = 1;; ++multiple) {
      check_kinks(multiple);
      const double periods = multiple * common / cycle.period;
      if (std::abs(periods - std::round(periods)) > 4 * coincidence * periods) continue;
      common *= multiple;
      break;
    }
  }
  return common;
}

}  // namespace ftm::exact
