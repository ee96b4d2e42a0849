#include <algorithm>
#include <cmath>
#include <optional>

#include "backends/markov/chain/pages.h"
#include "backends/markov/numerics/jumper.h"
#include "backends/markov/numerics/poisson.h"
#include "backends/markov/numerics/stepper.h"
#include "backends/markov/numerics/tail.h"
#include "backends/markov/numerics/transient.h"

namespace ftm::markov {
namespace {

// The expected steps of a stretch. Long ones waste fewer steps on the Poisson tail; short ones make
// readings cheap, and find a Tail sooner.
constexpr double shortest_stretch = 512;
constexpr double longest_stretch = 16384;

/// Where steps are cheap, most tiny results come out right at the first attempt.
double first_cut(const Chain& chain) { return chain.flow.to.size() < 20'000 ? 1e-40 : 1e-17; }

/// What a run has come to by some time, apart from its distribution.
struct Account {
  double time = 0;
  std::vector<double> totals;
  /// The most that any run could have earned at ticks.
  std::vector<double> tick_ceilings;
  /// A bound on the probability that truncation has dropped.
  double lost = 0;
  /// A bound on the relative error from rounding.
  double rounding = 0;
};

struct Run {
  Account account;
  std::vector<double> distribution;
};

/// A span of time without a tick.
struct Stretch {
  Account start;
  /// For each step, the rate of each gauge.
  std::vector<double> rates;
};

class Uniformisation final : public Propagator {
 public:
  Uniformisation(const Chain& chain, Meter& meter)
      : chain_(chain),
        meter_(meter),
        stepper_(chain, Stepper::Direction::Forward, meter),
        jumper_(chain),
        ceilings_(chain.flow.earns.column_maxima(chain.gauges)),
        cut_(first_cut(chain)),
        crossing_cut_(cut_),
        loan_(meter, working_bytes()) {
    power_ = zeros<double>(stepper_.size());
    next_ = zeros<double>(stepper_.size());
    restart();
  }

  Reading at(double time, double horizon) override {
    if (!by(history_.empty() ? run_.account.time : history_.front().start.time, time)) restart();
    // Going a little further keeps a caller who creeps ahead from making many stretches.
    if (horizon > horizon_) horizon_ = std::max(horizon, 1.25 * horizon_);
    while (!tail_ && !by(time, run_.account.time)) extend();
    if (tail_ && by(run_.account.time, time)) {
      return bounded(tail_->after(std::max(0.0, time - run_.account.time)), run_.account, time);
    }
    if (by(run_.account.time, time)) return read(present(), time);
    const auto later = std::ranges::partition_point(
        history_, [time](const Stretch& stretch) { return by(stretch.start.time, time); });
    return read(*std::prev(later), time);
  }

  bool refine(double factor) override {
    if (!lower(cut_, factor)) return false;
    restart();
    return true;
  }

  bool reaches_far() const override { return tail_.has_value(); }

  Crossing cross(const Terms& distribution, double start, double end) override {
    for (;;) {
      Run run = begin(distribution, start);
      bool complete = true;
      while (!by(end, run.account.time)) {
        const Tick tick = chain_.schedule.next(run.account.time);
        const double reach = run.account.time + longest_stretch / stepper_.rate();
        flow(run, std::min({tick.time, end, reach}), crossing_cut_);
        complete = complete && has_spread_fully(run.distribution);
        if (by(tick.time, run.account.time)) jump(run, tick.kind);
      }
      Crossing crossing{.earnings = run.account.totals};
      const double shortfall = run.account.lost / collect(run, end - start, crossing.distribution);
      constexpr double wanted = 1e-13;
      if ((complete && shortfall <= wanted) ||
          !lower(crossing_cut_, complete ? wanted / shortfall : crossing_cut_)) {
        crossing.relative_error = run.account.rounding + std::min(shortfall, wanted);
        return crossing;
      }
    }
  }

 private:
  std::size_t working_bytes() const {
    return stepper_.bytes() + 3 * stepper_.size() * sizeof(double);
  }

  static bool lower(double& cut, double factor) {
    if (cut <= negligible) return false;
    cut = std::max(negligible, cut * std::min(factor, 1.0) * 1e-3);
    return true;
  }

  Run begin(const Terms& distribution, double time) const {
    const std::vector<double> nothing(chain_.gauges);
    Run run{{time, nothing, nothing}, zeros<double>(stepper_.size())};
    for (const auto [state, chance] : distribution) run.distribution[state] = chance;
    return run;
  }

  void restart() {
    run_ = begin(chain_.initial, 0);
    for (const auto [gauge, amount] : chain_.initial_earnings) run_.account.totals[gauge] = amount;
    run_.account.rounding = stepper_.rounding();
    history_.clear();
    history_bytes_ = 0;
    tail_.reset();
  }

  void extend() {
    const double now = run_.account.time;
    const double rate = stepper_.rate();
    const Tick tick = chain_.schedule.next(now);
    const double length = std::clamp(now, shortest_stretch / rate, longest_stretch / rate);
    double end = std::min(tick.time, horizon_);
    if (end > now + 1.5 * length) end = now + length;

    constexpr std::size_t most_history = std::size_t{256} << 20;
    if (history_bytes_ > std::min(most_history, meter_.bytes_left() / 4)) {
      history_.clear();
      history_bytes_ = 0;
    }
    history_.push_back(flow(run_, end, cut_));
    history_bytes_ += 2 * sizeof(Stretch) + bytes_of(history_.back().rates);
    loan_.resize(working_bytes() + history_bytes_);

    if (tick.kind != 0) {
      if (by(tick.time, end)) jump(run_, tick.kind);
    } else if (end * rate >= shortest_stretch / 2 && horizon_ > end) {
      tail_ = Tail::of(chain_, stepper_, run_.distribution);
    }
  }

  /// Moves the run to `end`, with no tick before that. If this throws, the run is lost.
  Stretch flow(Run& run, double end, double cut) {
    const std::size_t gauges = chain_.gauges;
    const double mean = stepper_.rate() * (end - run.account.time);
    const Poisson poisson(mean, poisson_terms(mean, cut));
    meter_.spend(400);
    Stretch stretch{run.account};
    stretch.rates.reserve(poisson.exactly.size() * gauges);
    power_.swap(run.distribution);
    std::ranges::fill(run.distribution, 0);
    for (const double weight : poisson.exactly) {
      const bool counts = weight > cut * roundoff;
      if (!counts) run.account.lost += weight;
      stepper_.step(power_.data(), next_.data(), counts ? weight : 0, run.distribution.data());
      stretch.rates.insert(stretch.rates.end(), next_.end() - static_cast<std::ptrdiff_t>(gauges),
                           next_.end());
      power_.swap(next_);
    }
    const Reading reading = weigh(stretch, poisson);
    for (std::size_t gauge = 0; gauge < gauges; ++gauge) {
      run.account.totals[gauge] += reading.totals[gauge].value;
    }
    run.account.time = end;
    charge(run.account, poisson);
    return stretch;
  }

  void jump(Run& run, TickKind kind) {
    jumper_.jump(kind, run.distribution, next_, run.account.totals.data());
    const Jumper::Bounds& bounds = jumper_.bounds(kind);
    run.account.rounding += bounds.rounding;
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      run.account.tick_ceilings[gauge] += bounds.ceilings[gauge];
    }
  }

  void charge(Account& account, const Poisson& poisson) const {
    if (poisson.tail == 0) return;
    const auto steps = static_cast<double>(poisson.exactly.size());
    account.lost += poisson.tail + steps * static_cast<double>(chain_.states()) * negligible;
    account.rounding += steps * stepper_.rounding();
  }

  /// A stretch of no length, at the end of the history.
  Stretch present() {
    stepper_.step(run_.distribution.data(), next_.data());
    return {run_.account, {next_.end() - static_cast<std::ptrdiff_t>(chain_.gauges), next_.end()}};
  }

  /// The totals count from the start of the stretch.
  Reading weigh(const Stretch& stretch, const Poisson& poisson) const {
    const std::size_t gauges = chain_.gauges;
    Reading reading;
    for (std::size_t gauge = 0; gauge < gauges; ++gauge) {
      double rate = 0;
      double total = 0;
      for (std::size_t k = 0; k < poisson.exactly.size(); ++k) {
        rate += poisson.exactly[k] * stretch.rates[k * gauges + gauge];
        total += poisson.more_than[k] * stretch.rates[k * gauges + gauge];
      }
      reading.rates.push_back({rate});
      reading.totals.push_back({total / stepper_.rate()});
    }
    return reading;
  }

  Reading read(const Stretch& stretch, double time) const {
    const std::size_t terms = stretch.rates.size() / chain_.gauges;
    const double length = by(time, stretch.start.time) ? 0 : time - stretch.start.time;
    const Poisson poisson(stepper_.rate() * length, terms);
    Account account = stretch.start;
    charge(account, poisson);
    return bounded(weigh(stretch, poisson), account, time);
  }

  /// Adds the totals and the errors of the account.
  Reading bounded(Reading reading, const Account& account, double time) const {
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      Estimate& rate = reading.rates[gauge];
      Estimate& total = reading.totals[gauge];
      total.value += account.totals[gauge];
      rate.reducible = account.lost * ceilings_[gauge];
      total.reducible = account.lost * ceiling(account, gauge, time);
      rate.error += account.rounding * rate.value + rate.reducible;
      total.error += account.rounding * total.value + total.reducible;
    }
    return reading;
  }

  double ceiling(const Account& account, std::size_t gauge, double length) const {
    return ceilings_[gauge] * length + account.tick_ceilings[gauge];
  }

  /// Whether enough steps were taken to reach every state that can be reached.
  bool has_spread_fully(const std::vector<double>& distribution) {
    stepper_.step(distribution.data(), next_.data());
    for (std::size_t state = 0; state < chain_.states(); ++state) {
      if (distribution[state] == 0 && next_[state] != 0) return false;
    }
    return true;
  }

  /// Lists the distribution. Returns the least positive result, as a share of the most it could be.
  double collect(const Run& run, double length, Terms& distribution) const {
    double least = 1;
    for (StateId state = 0; state < chain_.states(); ++state) {
      if (run.distribution[state] == 0) continue;
      distribution.push_back({state, run.distribution[state]});
      least = std::min(least, run.distribution[state]);
    }
    for (std::size_t gauge = 0; gauge < chain_.gauges; ++gauge) {
      const double total = run.account.totals[gauge];
      if (total > 0) least = std::min(least, total / ceiling(run.account, gauge, length));
    }
    return least;
  }

  const Chain& chain_;
  Meter& meter_;
  Stepper stepper_;
  Jumper jumper_;
  /// The highest rate of each gauge.
  std::vector<double> ceilings_;
  /// The probability that each stretch may drop.
  double cut_;
  double crossing_cut_;
  Meter::Loan loan_;
  std::vector<double> power_;
  std::vector<double> next_;

  double horizon_ = 0;
  Run run_;
  /// Leads up to `run_` without a gap.
  std::vector<Stretch> history_;
  std::size_t history_bytes_ = 0;
  /// What follows `run_`.
  std::optional<Tail> tail_;
};

}  // namespace

std::unique_ptr<Propagator> make_uniformisation(const Chain& chain, Meter& meter) {
  return std::make_unique<Uniformisation>(chain, meter);
}

double uniformisation_work(const Chain& chain, double rate, double horizon) {
  const double stretches = std::max(1.0, chain.schedule.count(horizon));
  const double mean = rate * horizon / stretches;
  const double steps = mean > longest_stretch
                           ? 1.1 * mean
                           : static_cast<double>(poisson_terms(mean, first_cut(chain)));
  const std::size_t size = (chain.flow.to.size() + chain.flow.earns.size()) / 2 + chain.states();
  return stretches * (400 + steps * static_cast<double>(size + 30));
}

}  // namespace ftm::markov
