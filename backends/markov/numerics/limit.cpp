#include "backends/markov/numerics/limit.h"

#include <algorithm>
#include <cmath>

#include "backends/markov/numerics/components.h"
#include "backends/markov/numerics/system.h"
#include "ir/question.h"

namespace ftm::markov {
namespace {

/// Neither method can tell in advance how long it needs, so they take turns at growing allowances.
Values solve_system(const System& system, Meter& meter) {
  const auto states = static_cast<double>(system.members.size());
  // At first a large system is eliminated only if that fills in next to nothing.
  double allowance = states < 2000 ? 3e7 : 64 * states;
  for (double patience = std::max(3e7, 1000 * static_cast<double>(system.transitions));;
       patience *= 8) {
    if (auto solved = eliminate(system, allowance, meter)) return *std::move(solved);
    if (auto solved = iterate(system, patience, meter)) return *std::move(solved);
    allowance = 8 * patience;
  }
}

/// Finds the value of each state, one component at a time from the last.
class BackSubstitution {
 public:
  BackSubstitution(Limit limit, const Sparse& rates, std::span<const double> rewards, Meter& meter)
      : limit_(limit),
        rates_(rates),
        rewards_(rewards),
        meter_(meter),
        values_(rates.rows()),
        errors_(rates.rows()),
        places_(rates.rows(), outside) {}

  void solve(std::span<std::uint32_t> members) {
    if (members.size() == 1) {
      solve_alone(members[0]);
      return;
    }
    // States that are more worn come later, and most flow is back toward the new one.
    std::ranges::sort(members, std::greater());
    for (std::uint32_t i = 0; i < members.size(); ++i) places_[members[i]] = i;
    float inherited = 0;
    const System system = system_of(members, inherited);
    const double highest = std::ranges::max(system.rewards);
    Values solved;
    if (highest == 0) {
      solved.values.assign(members.size(), 0);
    } else if (highest == ir::forever || (system.closed() && limit_ == Limit::Total)) {
      solved.values.assign(members.size(), ir::forever);
    } else {
      solved = solve_system(system, meter_);
    }
    for (std::uint32_t i = 0; i < members.size(); ++i) {
      values_[members[i]] = solved.values[i];
      errors_[members[i]] = inherited + static_cast<float>(solved.relative_error);
      places_[members[i]] = outside;
    }
  }

  Estimate of(std::uint32_t state) const {
    if (values_[state] == ir::forever) return {ir::forever};
    return {values_[state], values_[state] * (errors_[state] + 8 * roundoff)};
  }

 private:
  static constexpr std::uint32_t outside = System::outside;

  void solve_alone(std::uint32_t state) {
    const auto row = rates_.row(state);
    meter_.spend(static_cast<double>(row.size()));
    if (row.empty()) {
      values_[state] =
          limit_ == Limit::Total && rewards_[state] > 0 ? ir::forever : rewards_[state];
      return;
    }
    const double own = limit_ == Limit::Total ? rewards_[state] : 0;
    values_[state] = (own + rates_.row_times(state, values_)) / rates_.row_sum(state);
    for (const Sparse::Entry entry : row) {
      errors_[state] = std::max(errors_[state], errors_[entry.column]);
    }
    errors_[state] += static_cast<float>(static_cast<double>(2 * row.size() + 4) * roundoff);
  }

  /// The values of the states outside become rewards for leaving to them.
  System system_of(std::span<const std::uint32_t> members, float& inherited_error) {
    System system{rates_, members, places_};
    system.exits.resize(members.size());
    system.rewards.resize(members.size());
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (const Sparse::Entry entry : rates_.row(members[i])) {
        const double rate = rates_.value(entry);
        if (places_[entry.column] != outside) {
          ++system.transitions;
          continue;
        }
        system.exits[i] += rate;
        system.rewards[i] += rate * values_[entry.column];
        inherited_error = std::max(inherited_error, errors_[entry.column]);
      }
    }
    if (std::ranges::max(system.exits) == 0) system.exits = std::vector<double>();
    if (limit_ == Limit::Total || system.closed()) {
      for (std::size_t i = 0; i < members.size(); ++i) system.rewards[i] += rewards_[members[i]];
    }
    return system;
  }

  Limit limit_;
  const Sparse& rates_;
  std::span<const double> rewards_;
  Meter& meter_;
  std::vector<double> values_;
  /// Relative to the values.
  std::vector<float> errors_;
  /// The number of each state within the component at hand.
  std::vector<std::uint32_t> places_;
};

}  // namespace

Estimate limit_of(Limit limit, const Sparse& rates, std::span<const double> rewards,
                  const Terms& initial, Meter& meter) {
  constexpr std::size_t bytes_a_state = 32;
  const Meter::Loan loan(meter, rates.rows() * bytes_a_state);
  BackSubstitution solution(limit, rates, rewards, meter);
  for_each_component(rates, initial, [&](auto members) { solution.solve(members); });
  Estimate result;
  for (const auto [state, chance] : initial) result += chance * solution.of(state);
  return result;
}

}  // namespace ftm::markov
