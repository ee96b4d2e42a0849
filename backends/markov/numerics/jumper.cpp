#include "backends/markov/numerics/jumper.h"

#include <algorithm>

#include "backends/markov/numerics/estimate.h"

namespace ftm::markov {

Jumper::Jumper(const Chain& chain) : chain_(chain) {
  std::vector<std::uint32_t> sources;
  for (const auto& [kind, move] : chain.jumps) {
    sources.assign(chain.states(), 0);
    for (std::size_t state = 0; state < chain.states(); ++state) {
      for (const Sparse::Entry entry : move.to.row(state)) ++sources[entry.column];
    }
    bounds_[kind] = {.rounding = (std::ranges::max(sources) + 8) * roundoff,
                     .ceilings = move.earns.column_maxima(chain.gauges)};
  }
}

void Jumper::jump(TickKind kind, std::vector<double>& distribution, std::vector<double>& spare,
                  double* totals) const {
  const Move& move = chain_.jumps.at(kind);
  if (move.earns.size() > 0) {
    std::vector<long double> earned(chain_.gauges);
    for (std::size_t state = 0; state < chain_.states(); ++state) {
      for (const Sparse::Entry entry : move.earns.row(state)) {
        earned[entry.column] += distribution[state] * move.earns.value(entry);
      }
    }
    for (std::size_t gauge = 0; gauge < earned.size(); ++gauge) {
      totals[gauge] += static_cast<double>(earned[gauge]);
    }
  }
  std::ranges::fill(spare, 0);
  move.to.spread(distribution.data(), spare.data());
  distribution.swap(spare);
}

}  // namespace ftm::markov
