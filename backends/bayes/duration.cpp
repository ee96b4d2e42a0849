#include "backends/bayes/duration.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "backends/common/laws.h"
#include "ir/overloaded.h"

namespace ftm::bayes {
namespace {

/// Half of a Gauss-Legendre rule on [-1, 1]; its weights add up to a half.
struct GaussPoint {
  double place = 0;
  double weight = 0;
};
constexpr std::array<GaussPoint, 1> two_points{{{0.5773502691896257, 0.5}}};
constexpr std::array<GaussPoint, 2> four_points{
    {{0.3399810435848563, 0.3260725774312731}, {0.8611363115940526, 0.1739274225687269}}};
constexpr std::array<GaussPoint, 4> eight_points{{{0.1834346424956498, 0.1813418916891810},
                                                  {0.5255324099163290, 0.1568533229389436},
                                                  {0.7966664774136267, 0.1111905172266872},
                                                  {0.9602898564975363, 0.0506142681451881}}};

std::span<const GaussPoint> rule_for(double share_of_gap) {
  if (share_of_gap < 0.06) return two_points;
  if (share_of_gap < 0.5) return four_points;
  return eight_points;
}

std::vector<double> breaks_of(const ir::Law& law) {
  using Times = std::vector<double>;
  return ir::match(
      law.form, [](const ir::Fixed& l) { return Times{l.time}; },
      [](const ir::Empirical& l) { return l.times; },
      [](const ir::Probability&) { return Times{0}; },
      [](const ir::Uniform& l) { return Times{l.min, l.max}; },
      [](const ir::Expolynomial& l) {
        Times ends;
        for (const auto& piece : l.pieces) ends.insert(ends.end(), {piece.from, piece.to});
        return ends;
      },
      [](const auto&) { return Times{}; });
}

void sort_finite(std::vector<double>& times) {
  std::erase(times, ir::forever);
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
}

}  // namespace

double mass_between(const Split& from, const Split& to) {
  return std::max(to.below < 0.5 ? to.below - from.below : from.above - to.above, 0.0);
}

Duration::Duration(const ir::Law& law)
    : distribution_(backends::make_distribution(law)),
      breaks_(breaks_of(law)),
      median_(distribution_->quantile(0.5)),
      is_atomic_(ir::has_atoms(law)) {
  sort_finite(breaks_);
}

std::vector<double> Duration::landmarks() const {
  std::vector<double> times = breaks_;
  if (is_atomic_) return times;
  times.push_back(median_);
  for (const double tail : {1e-15, 1e-11, 1e-8, 1e-5, 1e-3, 0.02, 0.1, 0.3}) {
    times.insert(times.end(), {distribution_->quantile(tail), distribution_->quantile(1 - tail)});
  }
  sort_finite(times);
  return times;
}

Split Duration::at(double time) const {
  if (time < 0) return {};
  if (is_atomic_) return {distribution_->cdf(time), distribution_->survival(time)};
  const double tail = time < median_ ? distribution_->cdf(time) : distribution_->survival(time);
  return time < median_ ? Split{tail, 1 - tail} : Split{1 - tail, tail};
}

Split Duration::mean_over(double from, double to, const std::vector<double>& landmarks) const {
  if (!(from < to)) return at(from);
  Split mean{0, 0};
  const auto add = [&](double time, double weight) {
    const Split value = at(time);
    mean = {mean.below + weight * value.below, mean.above + weight * value.above};
  };
  auto next = std::ranges::upper_bound(landmarks, from);
  for (double start = from; start < to; ++next) {
    const bool is_last = next == landmarks.end();
    const double end = is_last ? to : std::min(*next, to);
    const double middle = (start + end) / 2;
    const double share = (end - start) / (to - from);
    if (is_atomic_) {
      add(middle, share);
    } else {
      // Near 0 a law may be a fractional power, which is smooth only over a share of the way there.
      const double gap = is_last ? middle : *next - (next == landmarks.begin() ? 0 : next[-1]);
      for (const GaussPoint& point : rule_for((end - start) / std::min(gap, middle))) {
        add(middle - point.place * (end - middle), point.weight * share);
        add(middle + point.place * (end - middle), point.weight * share);
      }
    }
    if (is_last) break;
    start = end;
  }
  return mean;
}

double finish_time(const Speeds& speeds, double switch_time, double work) {
  if (speeds.before > 0 && work <= speeds.before * switch_time) return work / speeds.before;
  if (speeds.after == 0 || switch_time == ir::forever) return ir::forever;
  return switch_time + (work - speeds.before * switch_time) / speeds.after;
}

}  // namespace ftm::bayes
