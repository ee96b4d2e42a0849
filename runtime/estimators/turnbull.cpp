#include "runtime/estimators/turnbull.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

namespace ftm::runtime {
namespace {

/// The information matrix is inverted whole, so its size is bounded.
constexpr std::size_t most_grid_times = 300;
constexpr int most_turnbull_rounds = 5000;

/// Observations whose chance is cdf[to] - cdf[from], where cdf[j] is that of the first j cells.
struct CellRun {
  std::size_t from = 0;
  std::size_t to = 0;
  double weight = 0;
};

/// The observations widened to a grid of their own times; nothing if they have few enough.
std::vector<Observation> widened(const LifeData& data) {
  std::vector<double> times;
  for (const Observation& seen : data.observations) {
    times.push_back(seen.low);
    if (seen.is_event()) times.push_back(seen.high);
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  if (times.size() <= most_grid_times) return {};
  std::vector<double> grid{0};
  for (std::size_t i = 1; i <= most_grid_times; ++i) {
    grid.push_back(times[i * (times.size() - 1) / most_grid_times]);
  }
  std::vector<Observation> wide = data.observations;
  for (Observation& seen : wide) {
    if (seen.high == 0) continue;
    const auto above = seen.is_exact() ? std::ranges::lower_bound(grid, seen.low)
                                       : std::ranges::upper_bound(grid, seen.low);
    if (seen.is_event()) seen.high = *std::ranges::lower_bound(grid, seen.high);
    seen.low = *(above - 1);
  }
  return LifeData(std::move(wide)).observations;
}

/// The stretches that hold no end of an observation, from a start to an end. Only they get mass.
std::vector<TurnbullStep> innermost_cells(const std::vector<Observation>& observations) {
  enum Edge { ClosedStart, End, OpenStart };
  std::vector<std::pair<double, Edge>> edges;
  for (const Observation& seen : observations) {
    edges.emplace_back(seen.low, seen.is_exact() ? ClosedStart : OpenStart);
    edges.emplace_back(seen.high, End);
  }
  std::ranges::sort(edges);
  std::vector<TurnbullStep> cells;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i].second == End && edges[i - 1].second != End) {
      cells.push_back({edges[i - 1].first, edges[i].first});
    }
  }
  return cells;
}

std::vector<CellRun> runs_over(const std::vector<TurnbullStep>& cells,
                               const std::vector<Observation>& observations) {
  const auto ended_by = [&](double time) {
    return static_cast<std::size_t>(std::ranges::upper_bound(cells, time, {}, &TurnbullStep::time) -
                                    cells.begin());
  };
  std::map<std::pair<std::size_t, std::size_t>, double> weights;
  for (const Observation& seen : observations) {
    const std::size_t to = ended_by(seen.high);
    weights[{seen.is_exact() ? to - 1 : ended_by(seen.low), to}] += seen.weight;
  }
  std::vector<CellRun> runs;
  runs.reserve(weights.size());
  for (const auto& [ends, weight] : weights) runs.push_back({ends.first, ends.second, weight});
  return runs;
}

double log_likelihood_of(const std::vector<CellRun>& runs, const std::vector<double>& cdf) {
  double sum = 0;
  for (const CellRun& run : runs) sum += run.weight * std::log(cdf[run.to] - cdf[run.from]);
  return sum;
}

/// One step of expectation and maximisation. Returns the largest factor on a cell's mass, which is
/// 1 at the maximum.
double redistribute(const std::vector<CellRun>& runs, std::vector<double>& cdf) {
  std::vector<double> change(cdf.size());
  double total = 0;
  for (const CellRun& run : runs) {
    const double share = run.weight / (cdf[run.to] - cdf[run.from]);
    change[run.from] += share;
    change[run.to] -= share;
    total += run.weight;
  }
  double factor = 0;
  double largest = 0;
  double before = 0;
  for (std::size_t j = 1; j < cdf.size(); ++j) {
    factor += change[j - 1] / total;
    largest = std::max(largest, factor);
    const double mass = cdf[j] - before;
    before = cdf[j];
    cdf[j] = cdf[j - 1] + mass * factor;
  }
  for (double& value : cdf) value /= cdf.back();
  return largest;
}

/// One step of the iterative convex minorant, which empties the cells that the other only thins.
void pool_violators(const std::vector<CellRun>& runs, std::vector<double>& cdf) {
  std::vector<double> slope(cdf.size());
  std::vector<double> bend(cdf.size());
  for (const CellRun& run : runs) {
    const double chance = cdf[run.to] - cdf[run.from];
    slope[run.to] += run.weight / chance;
    slope[run.from] -= run.weight / chance;
    bend[run.to] += run.weight / (chance * chance);
    bend[run.from] += run.weight / (chance * chance);
  }
  struct Pool {
    double sum;
    double weight;
    std::size_t size;
  };
  std::vector<Pool> pools;
  for (std::size_t j = 1; j + 1 < cdf.size(); ++j) {
    Pool pool{cdf[j] * bend[j] + slope[j], bend[j], 1};
    while (!pools.empty() && pools.back().sum / pools.back().weight >= pool.sum / pool.weight) {
      pool = {pool.sum + pools.back().sum, pool.weight + pools.back().weight,
              pool.size + pools.back().size};
      pools.pop_back();
    }
    pools.push_back(pool);
  }
  std::vector<double> next{0};
  for (const Pool& pool : pools) {
    next.insert(next.end(), pool.size, std::clamp(pool.sum / pool.weight, 0.0, 1.0));
  }
  next.push_back(1);
  const double present = log_likelihood_of(runs, cdf);
  for (int halving = 0; halving < 8; ++halving) {
    if (log_likelihood_of(runs, next) >= present) {
      cdf = std::move(next);
      return;
    }
    for (std::size_t j = 0; j < cdf.size(); ++j) next[j] = (next[j] + cdf[j]) / 2;
  }
}

/// The variance of each level of the curve: the diagonal of the inverse of the information.
/// `level` numbers the distinct values of `cdf`, of which the first and last are not estimated.
std::vector<double> level_variances(const std::vector<CellRun>& runs,
                                    const std::vector<double>& cdf,
                                    const std::vector<std::size_t>& level) {
  const std::size_t last = level.back();
  std::vector<std::vector<double>> matrix(last + 1, std::vector<double>(last + 1));
  for (const CellRun& run : runs) {
    const double information = run.weight / std::pow(cdf[run.to] - cdf[run.from], 2);
    const std::size_t a = level[run.from];
    const std::size_t b = level[run.to];
    matrix[a][a] += information;
    matrix[b][b] += information;
    matrix[a][b] -= information;
    matrix[b][a] -= information;
  }
  // Gauss and Jordan's elimination in place. The matrix is positive definite, so needs no pivoting.
  for (std::size_t k = 1; k < last; ++k) {
    const double pivot = std::exchange(matrix[k][k], 1);
    for (double& entry : matrix[k]) entry /= pivot;
    for (std::size_t i = 1; i < last; ++i) {
      if (i == k) continue;
      const double factor = std::exchange(matrix[i][k], 0);
      for (std::size_t j = 1; j < last; ++j) matrix[i][j] -= factor * matrix[k][j];
    }
  }
  std::vector<double> variances(last + 1);
  for (std::size_t k = 1; k < last; ++k) variances[k] = matrix[k][k];
  return variances;
}

}  // namespace

TurnbullEstimate turnbull_estimate(const LifeData& data) {
  const std::vector<Observation> wide = widened(data);
  const std::vector<Observation>& observations = wide.empty() ? data.observations : wide;
  const std::vector<TurnbullStep> cells = innermost_cells(observations);
  const std::vector<CellRun> runs = runs_over(cells, observations);
  std::vector<double> cdf;
  for (std::size_t j = 0; j <= cells.size(); ++j) {
    cdf.push_back(static_cast<double>(j) / static_cast<double>(cells.size()));
  }
  for (int round = 0; round < most_turnbull_rounds; ++round) {
    pool_violators(runs, cdf);
    if (redistribute(runs, cdf) < 1 + 1e-8) break;
  }
  std::vector<std::size_t> level{0};
  for (std::size_t j = 1; j < cdf.size(); ++j) {
    level.push_back(level.back() + (cdf[j] - cdf[j - 1] > 1e-12 ? 1 : 0));
  }
  const std::vector<double> variances = level_variances(runs, cdf, level);
  TurnbullEstimate estimate{.is_coarsened = !wide.empty()};
  for (std::size_t j = 1; j < cdf.size(); ++j) {
    const TurnbullStep& cell = cells[j - 1];
    if (level[j] == level[j - 1] || std::isinf(cell.time)) continue;
    const double survival = level[j] == level.back() ? 0 : 1 - cdf[j];
    estimate.steps.push_back({cell.from, cell.time, survival, variances[level[j]]});
  }
  return estimate;
}

}  // namespace ftm::runtime
