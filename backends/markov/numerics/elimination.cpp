#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "backends/markov/numerics/estimate.h"
#include "backends/markov/numerics/system.h"

namespace ftm::markov {
namespace {

/// Eliminates the states in order. Each gets a row that says where it goes next among the later
/// states, with the detours through earlier ones taken out.
class Elimination {
 public:
  explicit Elimination(const System& system)
      : system_(system), rates_(system.rewards.size()), starts_{0} {}

  /// Returns the work done, or nothing if the numbers left the range of doubles.
  std::optional<double> add_row() {
    const auto state = static_cast<std::uint32_t>(sums_.size());
    double work = 0;
    const auto add = [&](std::uint32_t target, double rate) {
      if (rates_[target] == 0) target < state ? earlier_.push(target) : later_.push_back(target);
      rates_[target] += rate;
    };
    system_.for_each_move(state, add);
    Sums sums{system_.rewards[state], system_.closed() ? 1 : system_.exits[state]};
    for (; !earlier_.empty(); earlier_.pop()) {
      const std::uint32_t detour = earlier_.top();
      const double rate = std::exchange(rates_[detour], 0);
      for (std::size_t i = starts_[detour]; i < starts_[detour + 1]; ++i) {
        add(targets_[i], rate * chances_[i]);
      }
      sums.reward += rate * sums_[detour].reward;
      sums.weight += rate * sums_[detour].weight;
      work += static_cast<double>(starts_[detour + 1] - starts_[detour]) + 20;
    }

    // A return to the state itself only prolongs the stay, so it is left out, not subtracted.
    rates_[state] = 0;
    long double exit = system_.closed() ? 0 : sums.weight;
    for (const std::uint32_t target : later_) {
      if (rates_[target] == 0) continue;
      exit += rates_[target];
      targets_.push_back(target);
      chances_.push_back(std::exchange(rates_[target], 0));
    }
    work += 16 * static_cast<double>(later_.size());
    later_.clear();
    if (system_.closed() && state + 1 == rates_.size()) exit = 1;
    if (exit == 0) return std::nullopt;
    for (std::size_t i = starts_.back(); i < chances_.size(); ++i) {
      chances_[i] = static_cast<double>(chances_[i] / exit);
    }
    starts_.push_back(chances_.size());
    sums_.push_back({sums.reward / exit, sums.weight / exit});
    return work;
  }

  /// Once each state has its row.
  std::vector<double> values() const {
    std::vector<double> values(sums_.size());
    if (system_.closed()) {
      std::ranges::fill(values, static_cast<double>(sums_.back().reward / sums_.back().weight));
      return values;
    }
    for (std::size_t state = sums_.size(); state-- > 0;) {
      long double value = sums_[state].reward;
      for (std::size_t i = starts_[state]; i < starts_[state + 1]; ++i) {
        value += chances_[i] * values[targets_[i]];
      }
      values[state] = static_cast<double>(value);
    }
    return values;
  }

  std::size_t bytes() const {
    return bytes_of(rates_) + bytes_of(starts_) + bytes_of(targets_) + bytes_of(chances_) +
           bytes_of(sums_);
  }

 private:
  /// Until a later state is reached: the reward, and the chance of leaving or the time taken. The
  /// time until a rare state can be past the range of doubles.
  struct Sums {
    long double reward = 0;
    long double weight = 0;
  };

  const System& system_;
  /// The row in the making, and where it is not 0.
  std::vector<double> rates_;
  std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> earlier_;
  std::vector<std::uint32_t> later_;

  std::vector<std::size_t> starts_;
  std::vector<std::uint32_t> targets_;
  std::vector<double> chances_;
  std::vector<Sums> sums_;
};

}  // namespace

std::optional<Values> eliminate(const System& system, double allowance, Meter& meter) {
  const std::size_t states = system.rewards.size();
  Elimination elimination(system);
  for (std::size_t state = 0; state < states; ++state) {
    const std::optional<double> work = elimination.add_row();
    if (!work) return std::nullopt;
    meter.spend(*work);
    allowance -= *work;
    // A growing vector briefly takes twice its size.
    if (allowance < 0 || system.bytes() + 2 * elimination.bytes() > meter.bytes_left()) {
      return std::nullopt;
    }
    meter.borrow(system.bytes() + elimination.bytes());
  }
  Values solved{elimination.values(), 16 * static_cast<double>(states) * roundoff};
  // Iteration would never get there either.
  if (!system.closed() &&
      std::ranges::any_of(solved.values, [](double value) { return std::isinf(value); })) {
    throw Refused({}, "the mean time is finite, but past 1e308 hours, the range of numbers");
  }
  if (!std::isfinite(solved.values.back())) return std::nullopt;
  return solved;
}

}  // namespace ftm::markov
