#include <algorithm>
#include <cmath>

#include "backends/markov/measures.h"

namespace ftm::markov {
namespace {

/// Without a cycle there is no limit to tell that a search is in vain.
constexpr double most_ticks_without_cycle = 1e6;

/// How far reliability is above a level, from the smaller of it and its complement.
class Margin {
 public:
  Margin(Analysis& analysis, double level)
      : analysis_(analysis), level_(level), gauge_(level > 0.5 ? holding : not_holding) {}

  Estimate at(double time) const {
    Estimate margin;
    analysis_.measure({&time, 1}, true, [&](const std::vector<Reading>& readings) {
      const Estimate chance = readings[0].rates[gauge_];
      margin = from(chance);
      // A chance that is far below the level needs no digits of its own.
      const double scale = std::max(chance.value, std::min(level_, 1 - level_));
      return std::vector<Estimate>{{scale, chance.error, chance.reducible}};
    });
    return margin;
  }

  Estimate in_the_end() const { return from(analysis_.limit(Limit::Mean, gauge_)); }

 private:
  Estimate from(const Estimate& chance) const {
    return gauge_ == holding ? Estimate{1 - level_} + -1 * chance : Estimate{-level_} + chance;
  }

  Analysis& analysis_;
  double level_;
  std::size_t gauge_;
};

struct Bracket {
  double early = 0;
  double late = 0;
};

/// Closes in on the time from which on the margin, moved by `doubt` times its error, is used up.
Bracket bisect(const Margin& margin, Bracket bracket, double doubt) {
  while (bracket.late - bracket.early > 1e-13 * bracket.late && bracket.late > negligible) {
    const double middle =
        bracket.early > 0 ? (bracket.early + bracket.late) / 2 : bracket.late / 16;
    const Estimate left = margin.at(middle);
    (left.value + doubt * left.error <= 0 ? bracket.late : bracket.early) = middle;
  }
  return bracket;
}

}  // namespace

Estimate time_to(Analysis& analysis, double level) {
  const Margin margin(analysis, level);
  // A chance of 0.3 and a level of 0.7 meet on paper, but not in binary.
  const double slack = 2 * roundoff * level;
  if (margin.at(0).value <= slack) return {0};

  // With periodic tasks the limit is costly, so it is left until the search has gone on for long.
  const Schedule& schedule = analysis.schedule();
  const std::optional<Schedule::Cycle>& cycle = schedule.cycle();
  const double patience = cycle ? cycle->start + 8 * cycle->length : ir::forever;
  bool may_be_endless = true;
  Bracket bracket{0, std::min(1 / analysis.top_rate(), schedule.next(0).time)};
  Bracket likely = bracket;
  for (;; bracket.late *= 1.5) {
    const Estimate left = margin.at(bracket.late);
    if (left.value + left.error <= 0) break;
    if (left.value - left.error > 0) bracket.early = bracket.late;
    if (left.value > 0) likely = {bracket.late, 1.5 * bracket.late};
    if (may_be_endless && bracket.late > patience) {
      may_be_endless = false;
      const Estimate last = margin.in_the_end();
      if (last.value + last.error >= 0) {
        // The level is the limit itself, at most; only a jump can have landed on it.
        if (left.value > slack) return {ir::forever};
        if (left.value > 0) return time_to(analysis, level + 2 * slack);
        break;
      }
    }
    if (!cycle && schedule.count(bracket.late) > most_ticks_without_cycle) {
      analysis.refuse_period(
          "has no common period with the other tasks, and reliability does not fall that far "
          "within a million runs");
    }
    if (bracket.late > 1e250) throw Refused({}, "reliability does not fall that far in any time");
  }
  const double time = bisect(margin, likely, 0).late;
  const double earliest = bisect(margin, {bracket.early, time}, -1).early;
  const double latest = bisect(margin, {time, bracket.late}, 1).late;
  return {time, std::max(time - earliest, latest - time)};
}

}  // namespace ftm::markov
