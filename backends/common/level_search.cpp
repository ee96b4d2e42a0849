#include "backends/common/level_search.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "backends/common/laws.h"

namespace ftm::backends {
namespace {

constexpr double earliest_sought = 1e-30;
constexpr double latest_sought = 1e30;
constexpr double widening_step = 8;

class LevelBracket {
 public:
  LevelBracket(const RisingCurve& curve, double level) : curve_(curve), level_(level) {}

  void look(std::vector<double> times) {
    std::erase_if(times, [&](double time) { return seen_.contains(time); });
    if (times.empty()) return;
    const std::vector<Bounded> points = curve_(times);
    for (std::size_t i = 0; i < times.size(); ++i) seen_[times[i]] = points[i];
  }

  /// The last time that is surely before the level, and the first that is surely not.
  double before() const {
    double last = 0;
    for (const auto& [time, point] : seen_) last = point.high < level_ ? time : last;
    return last;
  }
  double after() const {
    for (const auto& [time, point] : seen_) {
      if (point.low >= level_) return time;
    }
    return ir::forever;
  }

  struct Guess {
    double time = 0;
    /// How far the errors of the curve could move it.
    double doubt = 0;
    double width = 0;
  };

  /// By the line between the two points around the level. There are such points.
  Guess guess() const {
    const auto next = std::ranges::find_if(
        seen_, [&](const auto& entry) { return entry.second.value >= level_; });
    if (next == seen_.begin()) return {};
    const auto& [from, low] = *std::prev(next);
    const auto& [to, high] = *next;
    const double pace = (to - from) / (high.value - low.value);
    return {from + (level_ - low.value) * pace, std::max(low.error(), high.error()) * pace,
            to - from};
  }

 private:
  const RisingCurve& curve_;
  double level_;
  std::map<double, Bounded> seen_;
};

}  // namespace

Bounded time_at_level(const RisingCurve& curve, double level, double scale) {
  LevelBracket bracket(curve, level);
  bracket.look({0});
  if (bracket.after() == 0) return {};
  bracket.look({scale});
  for (double time = scale; bracket.after() == ir::forever;) {
    if (time > latest_sought) return {ir::forever, bracket.before(), ir::forever};
    if (time == scale * widening_step) {
      bracket.look({ir::forever});
      if (bracket.before() == ir::forever) return Bounded::exactly(ir::forever);
    }
    bracket.look({time *= widening_step});
  }
  for (double time = scale; bracket.before() == 0 && time > earliest_sought;) {
    bracket.look({time /= widening_step});
  }
  // Points close around the guess end the search on a smooth curve, and the quarters on a step.
  for (int round = 0; round < 24; ++round) {
    const double from = bracket.before();
    const double to = bracket.after();
    const auto [time, doubt, width] = bracket.guess();
    if (to - from <= std::max(1e-9 * to, 8 * doubt)) break;
    const double near = std::max({3 * doubt, 1e-10 * to, std::min(width / to, 0.1) * width / 2});
    std::vector<double> times{time - near, time + near};
    for (const double share : {0.25, 0.5, 0.75}) times.push_back(from + share * (to - from));
    std::erase_if(times, [&](double next) { return next <= from || next >= to; });
    bracket.look(times);
    if (bracket.after() - bracket.before() == to - from) break;
  }
  const double from = bracket.before();
  const double to = bracket.after();
  return {std::clamp(bracket.guess().time, from, to), from, to};
}

double time_scale(const ir::Model& model) {
  double logarithms = 0;
  double count = 0;
  for (const ir::Fault& fault : model.faults) {
    const auto law = make_distribution(fault.phases.front().law);
    const double median = law ? law->quantile(0.5) : 0;
    if (median == 0 || median == ir::forever) continue;
    logarithms += std::log(median);
    ++count;
  }
  return count > 0 ? std::exp(logarithms / count) : 1;
}

}  // namespace ftm::backends
