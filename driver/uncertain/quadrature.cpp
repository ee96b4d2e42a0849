#include <algorithm>
#include <cmath>
#include <map>

#include "driver/uncertain/integration.h"
#include "runtime/parallel.h"

namespace ftm::driver {
namespace {

using backends::farthest_score;

constexpr std::size_t most_grid_dimensions = 3;
constexpr double settled_change = 1e-7;
constexpr double usable_change = 1e-3;

struct GridPoints {
  std::vector<std::vector<double>> values;
  std::vector<double> weights;
  /// The square of each one's distance from the middle, in normal scores.
  std::vector<double> distances;
};

struct AxisPoint {
  double value = 0;
  double weight = 1;
  double score = 0;
  /// It is not on the grid of twice the step.
  bool is_new = false;
};

std::vector<AxisPoint> axis_of(const backends::PriorLaw& prior, double step) {
  std::vector<AxisPoint> axis;
  for (const double atom : prior.atoms()) {
    if (axis.empty() || axis.back().value != atom) axis.push_back({atom, 0});
    ++axis.back().weight;
  }
  const int reach = axis.empty() ? static_cast<int>(farthest_score / step) : -1;
  for (int i = -reach; i <= reach; ++i) {
    const double score = i * step;
    axis.push_back({prior.at_score(score), std::exp(-score * score / 2), score, i % 2 != 0});
  }
  return axis;
}

/// The points of a grid within the ball of the farthest score. Nothing if they are over `most`.
std::optional<GridPoints> grid_points(std::span<const backends::PriorLaw> priors, double step,
                                      bool only_new, std::size_t most) {
  std::vector<std::vector<AxisPoint>> axes;
  double count = 1;
  for (const backends::PriorLaw& prior : priors) {
    count *= static_cast<double>(axes.emplace_back(axis_of(prior, step)).size());
  }
  if (count > 4 * static_cast<double>(most)) return std::nullopt;
  GridPoints points;
  for (std::size_t index = 0; index < static_cast<std::size_t>(count); ++index) {
    std::vector<double> values;
    double weight = 1;
    double distance = 0;
    bool is_wanted = !only_new;
    for (std::size_t rest = index; const std::vector<AxisPoint>& axis : axes) {
      const AxisPoint& point = axis[rest % axis.size()];
      rest /= axis.size();
      values.push_back(point.value);
      weight *= point.weight;
      distance += point.score * point.score;
      is_wanted = is_wanted || point.is_new;
    }
    if (!is_wanted || distance > farthest_score * farthest_score) continue;
    points.values.push_back(std::move(values));
    points.weights.push_back(weight);
    points.distances.push_back(distance);
  }
  return points.values.size() <= most ? std::optional(std::move(points)) : std::nullopt;
}

std::size_t dense_priors(const Integrand& integrand) {
  return static_cast<std::size_t>(std::ranges::count_if(
      integrand.priors, [](const backends::PriorLaw& prior) { return prior.atoms().empty(); }));
}

double change_between(double a, double b) {
  return a == b || (std::isnan(a) && std::isnan(b)) ? 0 : std::abs(a - b);
}

/// From the results on the last grids, at least three. The last change may be small by luck, so the
/// one that the two before it foretell counts too.
double halving_error(std::span<const double> series) {
  const auto last = series.rbegin();
  const double before = change_between(last[1], last[2]);
  const double earlier = series.size() > 3 ? change_between(last[2], last[3]) : std::abs(last[0]);
  const double foretold = before == 0 ? 0 : before * std::min(before / earlier, 0.5);
  return 2 * std::max(change_between(last[0], last[1]), foretold);
}

/// Follows results from grid to grid.
class Halvings {
 public:
  /// Adds the error of the grid to the result. Returns its largest share of the largest value.
  double settle(Integral& result) {
    likelihoods_.push_back(result.likelihood);
    if (result.values.empty()) return ir::forever;
    series_.resize(result.values.size());
    for (std::size_t i = 0; i < series_.size(); ++i) series_[i].push_back(result.values[i]);
    if (series_[0].size() < 3) return ir::forever;
    // A posterior that falls between the points changes the likelihood, if not the mean.
    const double doubt = halving_error(likelihoods_) / result.likelihood;
    result.likelihood_error += doubt * result.likelihood;
    double largest = 0;
    double worst = 0;
    for (std::size_t i = 0; i < series_.size(); ++i) {
      const double size = std::isfinite(result.values[i]) ? std::abs(result.values[i]) : 0;
      const double error = halving_error(series_[i]) + doubt * size;
      // The errors of the replies themselves are beyond any grid.
      worst = std::max(worst, error > 4 * result.errors[i] ? error : 0);
      largest = std::max(largest, size);
      result.errors[i] += error;
    }
    return worst == 0 ? 0 : worst / largest;
  }

 private:
  std::vector<std::vector<double>> series_;
  std::vector<double> likelihoods_;
};

void allow_for_tails(Integral& result, const WeightedSum& all, const WeightedSum& outermost) {
  const double weight = outermost.likelihood / all.likelihood;
  for (std::size_t i = 0; i < outermost.values.size(); ++i) {
    if (!std::isfinite(result.values[i])) continue;
    const double part = std::abs(outermost.values[i]) / all.likelihood;
    result.errors[i] += part + weight * std::abs(result.values[i]);
    if (part > 0)
      result.tail_share = std::max(result.tail_share, part / std::abs(result.values[i]));
  }
}

/// Both the value and the weight are taken to be linear between neighbouring points.
Weighted interpolated_quantile(std::span<const Weighted> line, double level) {
  const auto share_below = [&](double bound) {
    double below = 0;
    double total = 0;
    for (std::size_t i = 1; i < line.size(); ++i) {
      Weighted low = line[i - 1];
      Weighted high = line[i];
      if (low.weight == 0) low.value = high.value;
      if (high.weight == 0) high.value = low.value;
      if (high.value < low.value) std::swap(low, high);
      double part = bound >= high.value ? 1 : 0;
      if (low.value <= bound && bound < high.value)
        part = (bound - low.value) / (high.value - low.value);
      below += part * (2 * low.weight + part * (high.weight - low.weight));
      total += low.weight + high.weight;
    }
    return below / total;
  };
  std::vector<Weighted> sorted(line.begin(), line.end());
  std::erase_if(sorted, [](const Weighted& point) { return point.weight == 0; });
  std::ranges::sort(sorted, {}, &Weighted::value);
  const auto high = std::ranges::partition_point(
      sorted, [&](const Weighted& point) { return share_below(point.value) < level; });
  if (high == sorted.end()) return sorted.back();
  if (high == sorted.begin() || std::isinf(high->value)) return *high;
  Weighted found = *high;
  double low = high[-1].value;
  for (int i = 0; i < 50; ++i) {
    const double middle = (low + found.value) / 2;
    (share_below(middle) < level ? low : found.value) = middle;
  }
  return found;
}

Integral quantiles_of(const std::map<double, std::pair<Reply, double>>& known, double level,
                      bool is_dense) {
  WeightedSum sum;
  for (const auto& [place, entry] : known) sum.add(entry.first, entry.second);
  Integral result = sum.mean();
  for (std::size_t i = 0; i < result.values.size(); ++i) {
    std::vector<Weighted> line;
    for (const auto& [place, entry] : known) {
      const auto& [reply, weight] = entry;
      line.push_back(reply.values.empty()
                         ? Weighted{}
                         : Weighted{reply.values[i], weight * reply.likelihood, reply.errors[i]});
    }
    if (std::isnan(result.values[i])) continue;
    if (!is_dense) std::ranges::sort(line, {}, &Weighted::value);
    const Weighted found =
        is_dense ? interpolated_quantile(line, level) : weighted_quantile(line, level);
    result.values[i] = found.value;
    result.errors[i] = 2 * found.error + (is_dense ? 1e-10 * std::abs(found.value) : 0);
    if (std::isinf(found.value)) result.errors[i] = 0;
  }
  result.draws = known.size();
  return result;
}

}  // namespace

std::vector<Reply> replies_at(const Integrand& integrand,
                              std::span<const std::vector<double>> points,
                              std::span<const std::uint64_t> seeds, const RunOptions& options) {
  std::vector<Reply> replies(points.size());
  const std::atomic<bool>* interrupt = options.resources.interrupt;
  runtime::parallel_for(points.size(), options.resources.threads, [&](std::size_t i, unsigned) {
    if (interrupt != nullptr && *interrupt) throw backends::Interrupted();
    replies[i] = integrand.at(points[i], seeds.empty() ? options.seed : seeds[i]);
  });
  return replies;
}

void WeightedSum::add(const Reply& reply, double by) {
  weight += by;
  const double share = by * reply.likelihood;
  if (reply.values.empty() || share == 0) return;
  likelihood += share;
  likelihood_error += by * reply.likelihood_error;
  values.resize(reply.values.size());
  errors.resize(reply.values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] += share * reply.values[i];
    if (!std::isfinite(reply.values[i])) continue;
    errors[i] += share * reply.errors[i] + by * reply.likelihood_error * std::abs(reply.values[i]);
  }
}

Integral WeightedSum::mean() const {
  Integral mean;
  mean.likelihood = likelihood / weight;
  mean.likelihood_error = likelihood_error / weight;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = mean.values.emplace_back(values[i] / likelihood);
    const double error = (errors[i] + likelihood_error * std::abs(value)) / likelihood;
    mean.errors.push_back(std::isfinite(value) ? error + 1e-14 * std::abs(value) : 0);
  }
  return mean;
}

const Weighted& weighted_quantile(std::span<const Weighted> sorted, double share) {
  double total = 0;
  for (const Weighted& point : sorted) total += point.weight;
  double below = 0;
  for (const Weighted& point : sorted) {
    below += point.weight;
    if (point.weight > 0 && below >= share * total * (1 - 1e-12)) return point;
  }
  return sorted.back();
}

std::optional<Integral> mean_by_quadrature(const Integrand& integrand, const RunOptions& options) {
  const std::size_t dense = dense_priors(integrand);
  const double first_step = dense == 1 ? 1 : 2;
  if (integrand.is_noisy || dense > most_grid_dimensions ||
      !grid_points(integrand.priors, first_step / 4, false, integrand.grid_budget)) {
    return std::nullopt;
  }
  WeightedSum all;
  WeightedSum outermost;
  Halvings halvings;
  Integral result;
  double change = ir::forever;
  for (double step = first_step; change > settled_change; step /= 2) {
    const std::uint64_t draws = result.draws;
    const auto points =
        grid_points(integrand.priors, step, draws > 0, integrand.grid_budget - draws);
    if (!points) break;
    const std::vector<Reply> replies = replies_at(integrand, points->values, {}, options);
    for (std::size_t i = 0; i < replies.size(); ++i) {
      all.add(replies[i], points->weights[i]);
      const bool is_outermost = std::sqrt(points->distances[i]) > farthest_score - 0.75;
      if (is_outermost) outermost.add(replies[i], points->weights[i]);
    }
    result = all.mean();
    result.draws = draws + replies.size();
    if (dense == 0) return result;
    allow_for_tails(result, all, outermost);
    change = halvings.settle(result);
  }
  if (result.values.empty()) return result;
  return change <= usable_change ? std::optional(result) : std::nullopt;
}

std::optional<Integral> quantile_by_quadrature(const Integrand& integrand, double level,
                                               const RunOptions& options) {
  const bool is_dense = dense_priors(integrand) > 0;
  if (integrand.is_noisy || (is_dense && integrand.priors.size() > 1)) return std::nullopt;
  // By the score, or else by the number.
  std::map<double, std::pair<Reply, double>> known;
  Halvings halvings;
  Integral result;
  double change = ir::forever;
  for (double step = 0.25; change > 100 * settled_change; step /= 2) {
    const std::size_t made = known.size();
    const auto points = grid_points(integrand.priors, step, made > 0, integrand.grid_budget - made);
    if (!points) break;
    std::vector<Reply> replies = replies_at(integrand, points->values, {}, options);
    for (std::size_t i = 0; i < replies.size(); ++i) {
      const double score =
          std::copysign(std::sqrt(points->distances[i]), 2 * i < replies.size() ? -1 : 1);
      known[is_dense ? score : static_cast<double>(i)] = {std::move(replies[i]),
                                                          points->weights[i]};
    }
    result = quantiles_of(known, level, is_dense);
    if (!is_dense) return result;
    change = halvings.settle(result);
  }
  return change <= 5 * usable_change ? std::optional(result) : std::nullopt;
}

}  // namespace ftm::driver
