#include "backends/markov/measures.h"

#include <algorithm>
#include <cmath>

namespace ftm::markov {
namespace {

using Kind = ir::Question::Kind;

constexpr double hours_a_year = 8760;
constexpr double most_years = 100'000;

/// The finite times in order, each once.
std::vector<double> checkpoints_of(std::vector<double> times) {
  std::erase(times, ir::forever);
  std::ranges::sort(times);
  times.erase(std::ranges::unique(times).begin(), times.end());
  return times;
}

std::size_t place_among(const std::vector<double>& checkpoints, double time) {
  return static_cast<std::size_t>(std::ranges::lower_bound(checkpoints, time) -
                                  checkpoints.begin());
}

/// Adds up the rewards of a net, with their fees and the discount.
class Ledger {
 public:
  Ledger(const Net& net, double discount) : net_(net), discount_(discount) {}

  /// The times at which readings are needed for the totals at these.
  std::vector<double> checkpoints(std::span<const double> times) const {
    std::vector<double> needed(times.begin(), times.end());
    if (discount_ == 0 || needed.empty()) return checkpoints_of(std::move(needed));
    const double years = year_of(std::ranges::max(needed)) - 1;
    if (years > most_years) {
      throw Refused({}, "costs are discounted year by year, and over at most 100,000 years");
    }
    for (int year = 1; year <= years; ++year) needed.push_back(year * hours_a_year);
    return checkpoints_of(std::move(needed));
  }

  /// The total of one reward at each checkpoint.
  std::vector<Estimate> totals(ir::RewardId reward, const std::vector<double>& checkpoints,
                               const std::vector<Reading>& readings) const {
    std::vector<Estimate> found;
    found.reserve(checkpoints.size());
    // Summed by parts, so that errors add up instead of cancelling: what is earned by a year's end
    // counts by how much more that year weighs than the next.
    Estimate past_years;
    Estimate earned;
    double year = 1;
    for (std::size_t i = 0; i < checkpoints.size(); ++i) {
      // Several checkpoints can be a year's end, apart from rounding; the last one closes it.
      if (discount_ != 0 && year_of(checkpoints[i]) > year) {
        past_years += weight(++year) * discount_ * earned;
      }
      earned = readings[i].totals[reward];
      for (const ir::Fee& fee : net_.network.rewards[reward].fees) {
        const double fees = fee.amount * ticks_by(fee.times, checkpoints[i]);
        earned += {fees, std::abs(fees) * roundoff};
      }
      found.push_back(past_years + weight(year_of(checkpoints[i])) * earned);
    }
    return found;
  }

 private:
  double weight(double year) const { return std::pow(1 + discount_, -year); }

  static double year_of(double time) {
    const double years = std::max(1.0, std::ceil(time / hours_a_year));
    return years > 1 && by(time, (years - 1) * hours_a_year) ? years - 1 : years;
  }

  const Net& net_;
  double discount_;
};

}  // namespace

backends::Solution solution_of(std::span<const Estimate> estimates) {
  backends::Solution solution;
  for (const Estimate& estimate : estimates) {
    solution.values.push_back(estimate.value);
    solution.errors.push_back(estimate.error);
  }
  return solution;
}

backends::Solution probability(Analysis& analysis, const ir::Question& question,
                               std::span<const double> times, bool is_search) {
  const std::size_t gauge = question.complement ? not_holding : holding;
  std::optional<Estimate> in_the_end;
  if (std::ranges::find(times, ir::forever) != times.end()) {
    const std::optional<Schedule::Cycle>& cycle = analysis.schedule().cycle();
    if (question.kind == Kind::Unavailability && (!cycle || cycle->length > 0)) {
      analysis.refuse_period(
          "runs on a fixed period, so the chance at a time never settles; "
          "`within: forever` gives its mean");
    }
    in_the_end = analysis.limit(Limit::Mean, gauge);
  }

  const std::vector<double> checkpoints = checkpoints_of({times.begin(), times.end()});
  const auto read = [&](const std::vector<Reading>& readings) {
    std::vector<Estimate> values;
    values.reserve(readings.size());
    for (std::size_t i = 0; i < readings.size(); ++i) {
      const bool is_mean = question.kind == Kind::MeanUnavailability && checkpoints[i] > 0;
      const auto of = [&](std::size_t which) {
        return is_mean ? (1 / checkpoints[i]) * readings[i].totals[which]
                       : readings[i].rates[which];
      };
      // The two add up to 1, so the one that is known better bounds the other.
      const Estimate own = of(gauge);
      const Estimate other = of(holding + not_holding - gauge);
      values.push_back(
          own.value > 0.5 && other.error < own.error ? Estimate{1, roundoff} + -1 * other : own);
    }
    return values;
  };
  const std::vector<Estimate> curve = analysis.measure(checkpoints, is_search, read);

  std::vector<Estimate> estimates;
  estimates.reserve(times.size());
  for (const double time : times) {
    const Estimate found =
        time == ir::forever ? *in_the_end : curve[place_among(checkpoints, time)];
    estimates.push_back({std::clamp(found.value, 0.0, 1.0), std::min(found.error, 1.0)});
  }
  return solution_of(estimates);
}

backends::Solution total(Analysis& analysis, const ir::Question& question,
                         std::span<const double> times, bool is_search) {
  const std::vector<ir::Reward>& rewards = analysis.net().network.rewards;
  if (std::ranges::find(times, ir::forever) != times.end()) {
    throw Refused({}, "a total needs a finite time");
  }
  const Ledger ledger(analysis.net(), question.kind == Kind::Cost ? question.discount : 0);
  const std::vector<double> checkpoints = ledger.checkpoints(times);
  std::vector<std::vector<Estimate>> curves(rewards.size());
  analysis.measure(checkpoints, is_search, [&](const std::vector<Reading>& readings) {
    std::vector<Estimate> sums(readings.size());
    for (ir::RewardId reward = 0; reward < rewards.size(); ++reward) {
      curves[reward] = ledger.totals(reward, checkpoints, readings);
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += curves[reward][i];
    }
    return sums;
  });

  std::vector<Estimate> sums(times.size());
  std::vector<backends::Row> rows;
  for (ir::RewardId reward = 0; reward < rewards.size(); ++reward) {
    std::vector<double> cells;
    cells.reserve(times.size());
    for (std::size_t i = 0; i < times.size(); ++i) {
      const Estimate found = curves[reward][place_among(checkpoints, times[i])];
      sums[i] += found;
      cells.push_back(std::max(found.value, 0.0));
    }
    rows.push_back({rewards[reward].name, {std::move(cells)}});
  }
  backends::Solution solution = solution_of(sums);
  if (question.kind == Kind::Causes) {
    solution.columns = {"value"};
    solution.rows = std::move(rows);
  }
  return solution;
}

}  // namespace ftm::markov
