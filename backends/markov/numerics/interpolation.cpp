#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "backends/markov/chain/pages.h"
#include "backends/markov/numerics/jumper.h"
#include "backends/markov/numerics/newton.h"
#include "backends/markov/numerics/poisson.h"
#include "backends/markov/numerics/stepper.h"
#include "backends/markov/numerics/transient.h"

namespace ftm::markov {
namespace {

/// The most that a gauge can gain from any state in `length` hours with these ticks.
///
/// The greatest rate times the length would do, but is far too much if a state earns fast and is
/// left fast. So what a state earns in one step is counted as held on entering it; only the rate
/// after a step then remains.
double most_gain(const Chain& chain, std::size_t gauge, double rate, double length,
                 const std::map<TickKind, double>& ticks) {
  std::vector<double> held = chain.flow.earns.column(gauge);
  for (double& amount : held) amount /= rate;
  double drift = 0;
  for (std::size_t state = 0; state < chain.states(); ++state) {
    drift = std::max(drift, (rate - chain.flow.to.row_sum(state)) * held[state] +
                                chain.flow.to.row_times(state, held));
  }
  double gain = std::ranges::max(held) + drift * length;
  for (const auto& [kind, count] : ticks) {
    const Move& jump = chain.jumps.at(kind);
    const std::vector<double> earned = jump.earns.column(gauge);
    double most = 0;
    for (std::size_t state = 0; state < chain.states(); ++state) {
      most = std::max(most, earned[state] + jump.to.row_times(state, held) - held[state]);
    }
    gain += count * most;
  }
  return gain;
}

/// Uses Newton's form twice over: for the Poisson series of a stretch, and for the power of a
/// stretch and its jump over a run of like ticks.
class Interpolation final : public Transient {
 public:
  Interpolation(const Chain& chain, Meter& meter)
      : chain_(chain),
        meter_(meter),
        stepper_(chain, Stepper::Direction::Forward, meter),
        jumper_(chain),
        ceilings_(chain.flow.earns.column_maxima(chain.gauges)),
        loan_(meter, stepper_.bytes() + 7 * stepper_.size() * sizeof(double)),
        spare_(zeros<double>(stepper_.size())),
        result_(zeros<double>(stepper_.size())) {}

  Reading at(double time, double horizon) override {
    if (position_.empty() || time < time_ || horizon > horizon_) restart(horizon);
    while (!by(time, time_)) advance(time);
    stepper_.step(position_.data(), spare_.data());
    Reading reading;
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      const double rate_error = error_ * ceilings_[gauge];
      const double total_error = error_ * gains_[gauge];
      reading.rates.push_back({spare_[chain_.states() + gauge], rate_error, rate_error});
      reading.totals.push_back(
          {totals_[gauge], total_error + roundoff * totals_[gauge], total_error});
    }
    return reading;
  }

  bool refine(double factor) override {
    if (tolerance_ * factor < std::max(1e-12, 1e3 * roundoff * chain_.schedule.count(horizon_))) {
      return false;
    }
    tolerance_ *= factor / 2;
    position_.clear();
    return true;
  }

 private:
  /// The longest span of one polynomial, in expected steps.
  static constexpr double most_steps = 2048;

  void restart(double horizon) {
    horizon_ = horizon;
    time_ = 0;
    error_ = stepper_.rounding();
    position_ = zeros<double>(stepper_.size());
    totals_.assign(chain_.gauges, 0);
    for (const auto [state, chance] : chain_.initial) position_[state] = chance;
    for (const auto [gauge, amount] : chain_.initial_earnings) totals_[gauge] = amount;

    std::map<TickKind, double> ticks;
    double longest = 0;
    double last = 0;
    for (Tick tick = chain_.schedule.next(0); by(tick.time, horizon);
         tick = chain_.schedule.next(tick.time)) {
      ++ticks[tick.kind];
      longest = std::max(longest, tick.time - std::exchange(last, tick.time));
    }
    // The rest of a series stands for more steps than its stretch is expected to have.
    const double rate = stepper_.rate();
    const double mean = std::min(most_steps, rate * std::max(longest, horizon - last));
    const double length = horizon + static_cast<double>(poisson_terms(mean, series_cut)) / rate;
    gains_.clear();
    std::vector<double> weights;
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      gains_.push_back(most_gain(chain_, gauge, rate, length, ticks));
      weights.push_back(gains_.back() > 0 ? 1 / gains_.back() : 0);
    }
    inner_.emplace(chain_.states(), weights);
    outer_.emplace(chain_.states(), weights);
  }

  /// Goes over one run of like ticks, or one stretch, but not past `end`.
  void advance(double end) {
    const Tick tick = chain_.schedule.next(time_);
    const double stop = std::min({tick.time, end, time_ + most_steps / stepper_.rate()});
    const double length = stop - time_;
    const TickKind kind = by(tick.time, stop) ? tick.kind : 0;
    std::size_t count = 1;
    double reached = stop;
    for (; kind != 0 && count < longest_run_; ++count) {
      const Tick next = chain_.schedule.next(reached);
      const double due = reached + length;
      if (next.kind != kind || !by(next.time, end) || !by(next.time, due) || !by(due, next.time)) {
        break;
      }
      reached = next.time;
    }

    const double tolerance = tolerance_ * (reached - time_) / horizon_;
    const double each = (reached - time_) / static_cast<double>(count);
    const auto cross = [&](const auto& vector, double norm, auto& next, double allowed) {
      return cross_once(each, kind, vector, norm, next, allowed);
    };
    std::vector<double> power(count);
    power.push_back(1);
    const double error = count == 1
                             ? cross(position_, 1, result_, tolerance)
                             : outer_->apply(power, cross, true, position_, result_, tolerance);
    if (error == ir::forever) {
      longest_run_ = std::max<std::size_t>(1, count / 2);
      return;
    }
    position_.swap(result_);
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      totals_[gauge] += std::exchange(position_[chain_.states() + gauge], 0);
    }
    error_ += error;
    time_ = reached;
  }

  /// A stretch, and the jump at its end if there is one.
  double cross_once(double length, TickKind kind, const std::vector<double>& vector, double norm,
                    std::vector<double>& next, double tolerance) {
    const double rate = stepper_.rate();
    const std::size_t states = chain_.states();
    const Poisson poisson(rate * length, poisson_terms(rate * length, series_cut));
    const auto step = [&](const auto& from, double size, auto& to, double /*tolerance*/) {
      meter_.spend(3 * static_cast<double>(states));
      stepper_.step(from.data(), to.data());
      for (std::size_t i = states; i < to.size(); ++i) to[i] = from[i] + to[i] / rate;
      return stepper_.rounding() * size;
    };
    double error = inner_->apply(poisson.exactly, step, adapts_, vector, next, tolerance);
    if (error == ir::forever) {
      adapts_ = false;
      error = inner_->apply(poisson.exactly, step, false, vector, next, tolerance);
    }
    error += poisson.tail * norm;
    if (kind == 0) return error;
    std::vector<double> totals(next.begin() + static_cast<std::ptrdiff_t>(states), next.end());
    jumper_.jump(kind, next, spare_, totals.data());
    std::ranges::copy(totals, next.begin() + static_cast<std::ptrdiff_t>(states));
    return error + jumper_.bounds(kind).rounding * norm;
  }

  static constexpr double series_cut = 1e-30;

  const Chain& chain_;
  Meter& meter_;
  Stepper stepper_;
  Jumper jumper_;
  std::vector<double> ceilings_;
  Meter::Loan loan_;
  std::vector<double> spare_;
  std::vector<double> result_;
  std::optional<Newton> inner_;
  std::optional<Newton> outer_;
  /// Lowered where cancellation turns out to be too strong.
  std::size_t longest_run_ = 256;
  bool adapts_ = true;

  /// The error to aim at by the horizon, as a probability.
  double tolerance_ = 2e-9;
  double horizon_ = 0;
  /// For each gauge, the most that it can gain by the horizon.
  std::vector<double> gains_;
  double time_ = 0;
  std::vector<double> position_;
  std::vector<double> totals_;
  double error_ = 0;
};

}  // namespace

std::unique_ptr<Transient> make_interpolation(const Chain& chain, Meter& meter) {
  return std::make_unique<Interpolation>(chain, meter);
}

}  // namespace ftm::markov
