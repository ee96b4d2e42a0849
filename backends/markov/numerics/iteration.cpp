#include <algorithm>
#include <cmath>

#include "backends/markov/numerics/estimate.h"
#include "backends/markov/numerics/system.h"
#include "ir/question.h"

namespace ftm::markov {
namespace {

constexpr double squeeze_tolerance = 1e-11;

/// Each sweep keeps a little of the old value, so that a periodic chain mixes too.
constexpr double relaxation = 0.95;

struct Ratios {
  double lowest = ir::forever;
  double highest = 0;
};

Ratios ratios_of(const std::vector<Prospect>& prospects) {
  Ratios ratios;
  for (const Prospect& prospect : prospects) {
    if (prospect.reward == 0 && prospect.weight == 0 && prospect.staying == 0) continue;
    const double ratio = prospect.reward / prospect.weight;
    if (std::isnan(ratio)) continue;
    ratios.lowest = std::min(ratios.lowest, ratio);
    ratios.highest = std::max(ratios.highest, ratio);
  }
  ratios.lowest = std::min(ratios.lowest, ratios.highest);
  return ratios;
}

/// One sweep in place. The first one also adds the rewards and the exits.
template <bool IsFirst>
void sweep(const System& system, std::vector<Prospect>& prospects) {
  for (std::size_t state = 0; state < prospects.size(); ++state) {
    Prospect sum;
    double exit = system.closed() ? 0 : system.exits[state];
    if constexpr (IsFirst) sum = {system.rewards[state], system.closed() ? 1 : exit};
    system.for_each_move(state, [&](std::uint32_t target, double rate) {
      const Prospect& next = prospects[target];
      exit += rate;
      sum.reward += rate * next.reward;
      sum.weight += rate * next.weight;
      sum.staying += rate * next.staying;
    });
    const double share = relaxation / exit;
    Prospect& own = prospects[state];
    own = {(1 - relaxation) * own.reward + share * sum.reward,
           (1 - relaxation) * own.weight + share * sum.weight,
           (1 - relaxation) * own.staying + share * sum.staying};
  }
}

}  // namespace

std::optional<Values> squeeze(std::vector<Prospect> prospects, bool closed, double most_steps,
                              double step_error,
                              const std::function<void(std::vector<Prospect>&)>& step) {
  std::vector<double> earned(prospects.size());
  for (std::size_t steps = 1; static_cast<double>(steps) <= most_steps; ++steps) {
    const Ratios ratios = ratios_of(prospects);
    const double middle = (ratios.lowest + ratios.highest) / 2;
    const double doubt = (ratios.highest - ratios.lowest) / 2;
    // What is still to come counts from this step on, and all of it is yet to leave.
    const auto share = [closed](const Prospect& prospect) {
      return closed ? 1 : prospect.weight + prospect.staying;
    };
    const double rounding = static_cast<double>(steps) * step_error;
    const double tolerance = std::max(squeeze_tolerance, rounding);
    bool done = std::isfinite(middle);
    for (std::size_t i = 0; done && i < earned.size(); ++i) {
      done = share(prospects[i]) * (doubt - tolerance * middle) <= tolerance * earned[i];
    }
    if (done) {
      for (std::size_t i = 0; i < earned.size(); ++i) earned[i] += share(prospects[i]) * middle;
      return Values{std::move(earned), tolerance + 2 * rounding};
    }
    for (std::size_t i = 0; !closed && i < earned.size(); ++i) earned[i] += prospects[i].reward;
    step(prospects);
  }
  return std::nullopt;
}

std::optional<Values> iterate(const System& system, double allowance, Meter& meter) {
  const std::size_t states = system.rewards.size();
  meter.borrow(system.bytes() + states * (sizeof(Prospect) + sizeof(double)));
  std::vector<Prospect> prospects(states, {.staying = 1});
  sweep<true>(system, prospects);
  const auto cost = static_cast<double>(2 * system.transitions + 8 * states);
  return squeeze(std::move(prospects), system.closed(), allowance / cost, 64 * roundoff,
                 [&](std::vector<Prospect>& current) {
                   meter.spend(cost);
                   sweep<false>(system, current);
                 });
}

}  // namespace ftm::markov
