#include "runtime/logs/precursors.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace ftm::runtime::logs {
namespace {

/// The moments of a window that have a whole lead time behind them.
struct Stretch {
  Millis after = 0;
  Millis until = 0;
  bool fails = false;
};

struct Share {
  std::size_t preceded = 0;
  /// The time within `lead` after an alarm.
  Millis alerted = 0;
};

Share share_of(std::span<const Alarm> run, const std::vector<Stretch>& stretches, Millis lead) {
  Share share;
  auto stretch = stretches.begin();
  auto last_preceded = stretches.end();
  Millis alerted_until = tables::earliest_time;
  for (const Alarm alarm : run) {
    while (stretch != stretches.end() && stretch->until < alarm.time()) ++stretch;
    if (stretch == stretches.end()) break;
    const Millis from = std::max({alarm.time(), stretch->after, alerted_until});
    const Millis to = std::min(alarm.time() + lead, stretch->until);
    share.alerted += std::max<Millis>(to - from, 0);
    alerted_until = std::max(alerted_until, to);
    if (stretch->fails && alarm.time() + lead > stretch->until && stretch != last_preceded) {
      ++share.preceded;
      last_preceded = stretch;
    }
  }
  return share;
}

/// The jobs have different chances. From one above the mean on, the binomial law with their mean
/// chance has the heavier tail (Hoeffding, 1956); below that, Markov's inequality holds.
double chance_of_so_many(std::size_t count, std::size_t jobs, double mean) {
  const auto seen = static_cast<double>(count);
  const auto trials = static_cast<double>(jobs);
  if (seen <= mean) return 1;
  if (seen < mean + 1 || mean == 0) return mean / seen;
  const double chance = mean / trials;
  double log_term = seen * std::log(chance) + (trials - seen) * std::log1p(-chance);
  for (std::size_t i = 0; i < std::min(count, jobs - count); ++i) {
    log_term += std::log(static_cast<double>(jobs - i) / static_cast<double>(i + 1));
  }
  double sum = 0;
  double term = 1;
  for (std::size_t k = count; k <= jobs && term > 1e-17 * sum; ++k) {
    sum += term;
    term *= static_cast<double>(jobs - k) / static_cast<double>(k + 1) * chance / (1 - chance);
  }
  return std::min(1.0, std::exp(log_term + std::log(sum)));
}

void add_unit(std::span<const Alarm> alarms, const std::vector<Window>& windows, Millis lead,
              Ranking& ranking) {
  std::vector<Stretch> stretches;
  Millis running = 0;
  std::size_t jobs = 0;
  for (const Window& window : windows) {
    if (window.start != Window::Start::Known || window.after + lead >= window.until) continue;
    stretches.push_back({window.after + lead, window.until, window.ends_in_failure()});
    running += window.until - window.after - lead;
    if (stretches.back().fails) ++jobs;
  }
  ranking.jobs += jobs;
  while (jobs > 0 && !alarms.empty()) {
    const std::uint32_t code = alarms.front().code();
    const auto size = static_cast<std::size_t>(
        std::ranges::upper_bound(alarms, code, {}, &Alarm::code) - alarms.begin());
    const Share share = share_of(alarms.first(size), stretches, lead);
    ranking.codes[code].preceded += share.preceded;
    ranking.codes[code].by_chance += static_cast<double>(jobs) *
                                     static_cast<double>(share.alerted) /
                                     static_cast<double>(running);
    alarms = alarms.subspan(size);
  }
}

}  // namespace

Ranking rank_precursors(const Windows& windows, const AlarmLog& alarms, Millis lead) {
  Ranking ranking;
  for (std::uint32_t code = 0; code < alarms.codes.size(); ++code) {
    ranking.codes.push_back({alarms.codes.name(code)});
  }
  for (const UnitWindows& unit : windows.units) {
    add_unit(unit.in_alarms ? alarms.alarms[*unit.in_alarms] : std::span<const Alarm>(),
             unit.windows, lead, ranking);
  }
  for (Precursor& code : ranking.codes) {
    code.p_value = chance_of_so_many(code.preceded, ranking.jobs, code.by_chance);
  }
  std::ranges::sort(ranking.codes, {}, [](const Precursor& code) {
    return std::tuple(code.p_value, code.by_chance - static_cast<double>(code.preceded),
                      std::string_view(code.code));
  });
  double least = 0;
  std::size_t left = ranking.codes.size();
  for (Precursor& code : ranking.codes) {
    least = std::max(least, std::min(1.0, static_cast<double>(left--) * code.p_value));
    code.corrected = least;
  }
  return ranking;
}

}  // namespace ftm::runtime::logs
