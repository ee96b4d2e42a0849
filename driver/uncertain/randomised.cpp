#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "driver/uncertain/design.h"
#include "driver/uncertain/integration.h"

namespace ftm::driver {
namespace {

constexpr std::size_t replicates = Design::replicates;
using Replicates = std::array<double, replicates>;

/// With less weight than that of so many equal draws, an interval is not to be trusted.
constexpr double fewest_effective_draws = 100;

std::vector<double> values_at(const Integrand& integrand, std::span<const double> shares) {
  std::vector<double> values;
  values.reserve(integrand.priors.size());
  for (std::size_t i = 0; i < integrand.priors.size(); ++i) {
    values.push_back(integrand.priors[i].quantile(shares[i]));
  }
  return values;
}

/// The rows of a design, replicate by replicate within each index. A row has `width` calls.
class Rounds {
 public:
  using Expand = std::function<std::vector<std::vector<double>>(std::span<const double> shares)>;
  /// It returns the result so far, and says in it whether that is imprecise.
  using Assess = std::function<Integral(std::span<const Reply> replies)>;

  Rounds(const Integrand& integrand, const RunOptions& options, std::size_t dimensions,
         std::size_t width)
      : integrand_(integrand),
        options_(options),
        design_(dimensions, options.seed),
        width_(width) {}

  Integral run(std::size_t first, const Expand& expand, const Assess& assess) {
    // Under `auto`, the options' runs are those of simulations. Where each draw is simulated, they
    // have been shared out among the budget.
    const bool has_runs = integrand_.is_noisy || options_.engine != Engine::Auto;
    const std::optional<std::uint64_t> runs = has_runs ? options_.runs : std::nullopt;
    const std::uint64_t budget =
        integrand_.is_noisy ? integrand_.draw_budget
                            : runs.value_or(options_.max_runs.value_or(integrand_.draw_budget));
    const std::size_t most = std::max<std::size_t>(budget / replicates / width_, 2);
    for (std::size_t rows = runs ? most : std::min(first, most);; rows *= 2) {
      extend(rows, expand);
      Integral result = assess(replies_);
      result.draws = replies_.size();
      result.is_sampled = true;
      if (runs) result.is_imprecise = false;
      if (!result.is_imprecise || 2 * rows > most) return result;
    }
  }

 private:
  void extend(std::size_t rows, const Expand& expand) {
    design_.extend(rows);
    // A few rows at a time, as a row may be long.
    const std::size_t batch = std::max<std::size_t>(2048 / width_, 1);
    for (std::size_t row = replies_.size() / width_; row < rows * replicates;) {
      std::vector<std::vector<double>> points;
      std::vector<std::uint64_t> seeds;
      for (const std::size_t end = std::min(row + batch, rows * replicates); row < end; ++row) {
        for (auto& point : expand(design_.point(row % replicates, row / replicates))) {
          points.push_back(std::move(point));
          seeds.push_back(mixed_bits(mixed_bits(options_.seed) + row));
        }
      }
      std::ranges::move(replies_at(integrand_, points, seeds, options_),
                        std::back_inserter(replies_));
    }
  }

  const Integrand& integrand_;
  const RunOptions& options_;
  Design design_;
  std::size_t width_;
  std::vector<Reply> replies_;
};

double likelihood_in(const Reply& reply) { return reply.values.empty() ? 0 : reply.likelihood; }

double effective_draws(std::span<const Reply> replies) {
  double largest = 0;
  for (const Reply& reply : replies) largest = std::max(largest, likelihood_in(reply));
  double sum = 0;
  double squares = 0;
  for (const Reply& reply : replies) {
    sum += likelihood_in(reply) / largest;
    squares += std::pow(likelihood_in(reply) / largest, 2);
  }
  return largest > 0 ? sum * sum / squares : 0;
}

/// The interval for the weighted mean of something that each reply has, and that is `mean`.
template <class Read>
double weighted_half_width(std::span<const Reply> replies, double mean, const Read& read) {
  Replicates residuals{};
  double total = 0;
  for (std::size_t i = 0; i < replies.size(); ++i) {
    const double weight = likelihood_in(replies[i]);
    if (weight > 0) residuals[i % replicates] += weight * (read(replies[i]) - mean);
    total += weight;
  }
  for (double& residual : residuals) residual *= replicates / total;
  return half_width_of(residuals);
}

double range_of(std::span<const Reply> replies, std::size_t point) {
  double least = ir::forever;
  double most = -ir::forever;
  for (const Reply& reply : replies) {
    if (reply.values.empty()) continue;
    least = std::min(least, reply.values[point]);
    most = std::max(most, reply.values[point]);
  }
  return most - least;
}

void judge(Integral& result, std::span<const Reply> replies, double precision) {
  double largest = 0;
  for (const double value : result.values) {
    if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
  }
  const double effective = effective_draws(replies);
  const bool is_thin =
      effective < std::min(fewest_effective_draws, 0.5 * static_cast<double>(replies.size()));
  for (double& error : result.errors) {
    if (is_thin) error = std::max(error, largest * 3 / std::sqrt(effective));
    result.is_imprecise = result.is_imprecise || error > precision * largest;
  }
  result.is_imprecise = result.is_imprecise || is_thin;
}

Integral mean_of_replies(std::span<const Reply> replies) {
  WeightedSum sum;
  Replicates likelihoods{};
  for (std::size_t i = 0; i < replies.size(); ++i) {
    sum.add(replies[i], 1);
    likelihoods[i % replicates] +=
        likelihood_in(replies[i]) * replicates / static_cast<double>(replies.size());
  }
  Integral result = sum.mean();
  result.likelihood_error += half_width_of(likelihoods);
  return result;
}

/// Woodruff's interval: that for the share of the draws below the quantile, read backwards.
Weighted quantile_of_replies(std::span<const Reply> replies, std::size_t point, double level) {
  std::vector<Weighted> sorted;
  for (const Reply& reply : replies) {
    if (likelihood_in(reply) > 0)
      sorted.push_back({reply.values[point], reply.likelihood, reply.errors[point]});
  }
  std::ranges::sort(sorted, {}, &Weighted::value);
  Weighted found = weighted_quantile(sorted, level);
  const double step = 1 / effective_draws(replies);
  const double reach = step + weighted_half_width(replies, level, [&](const Reply& reply) {
                         return reply.values[point] <= found.value ? 1.0 : 0.0;
                       });
  const Weighted& low = weighted_quantile(sorted, level - reach);
  const Weighted& high = weighted_quantile(sorted, level + reach);
  const double above = high.value == found.value ? 0 : high.value - found.value;
  const double below = low.value == found.value ? 0 : found.value - low.value;
  found.error = std::max(above, below) + std::max({low.error, found.error, high.error});
  // Too few draws lie beyond it to say how far it may be.
  if (level + reach + step > 1 || level - reach - step < 0) found.error = ir::forever;
  return found;
}

/// Saltelli's estimate of the first-order indices, and Jansen's of the total ones. A row has the
/// replies at two points, and then at the first with each parameter taken from the second.
Integral influence_of_replies(std::span<const Reply> replies, std::size_t parameters) {
  const std::size_t width = parameters + 2;
  const double rows = static_cast<double>(replies.size()) / static_cast<double>(width);
  double mean = 0;
  double noise = 0;
  for (std::size_t at = 0; at < replies.size(); at += width) {
    mean += (replies[at].values[0] + replies[at + 1].values[0]) / (2 * rows);
    noise += std::pow(replies[at].errors[0], 2) / rows;
  }
  std::vector<Replicates> parts(1 + 2 * parameters);
  for (std::size_t at = 0; at < replies.size(); at += width) {
    const std::size_t replicate = at / width % replicates;
    const double first = replies[at].values[0] - mean;
    const double second = replies[at + 1].values[0] - mean;
    parts[0][replicate] += (first * first + second * second) / (2 * rows);
    for (std::size_t i = 0; i < parameters; ++i) {
      const double change = replies[at + 2 + i].values[0] - replies[at].values[0];
      parts[1 + 2 * i][replicate] += second * change / rows;
      parts[2 + 2 * i][replicate] += change * change / (2 * rows);
    }
  }
  const auto total_of = [](const Replicates& sums) {
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  };
  const double variance = total_of(parts[0]);
  Integral result;
  result.values.assign(parts.size(), 0);
  result.errors.assign(parts.size(), 0);
  if (!(variance > 1e-24 * mean * mean)) {
    if (!std::isfinite(variance)) result.values.assign(parts.size(), std::nan(""));
    return result;
  }
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const double share = total_of(parts[k]) / variance;
    Replicates residuals;
    for (std::size_t r = 0; r < replicates; ++r) {
      residuals[r] = replicates * (parts[k][r] - (k == 0 ? 0 : share * parts[0][r])) / variance;
    }
    const double error = half_width_of(residuals) + noise / variance;
    result.values[k] = k == 0 ? std::sqrt(variance) : std::clamp(share, 0.0, 1.0);
    if (k > 0 && parameters == 1) {
      result.values[k] = 1;
      continue;
    }
    result.errors[k] =
        k == 0 ? std::sqrt(variance) * (1 - std::sqrt(std::max(1 - error, 0.0))) : error;
  }
  return result;
}

Rounds::Expand one_point(const Integrand& integrand) {
  return [&](std::span<const double> shares) {
    return std::vector<std::vector<double>>{values_at(integrand, shares)};
  };
}

}  // namespace

Integral mean_by_design(const Integrand& integrand, const RunOptions& options) {
  const auto assess = [&](std::span<const Reply> replies) {
    Integral result = mean_of_replies(replies);
    for (std::size_t i = 0; i < result.values.size(); ++i) {
      if (!std::isfinite(result.values[i])) continue;
      // Independent errors show in the spread, but for those of events that no run has seen.
      if (integrand.is_noisy) result.errors[i] /= std::sqrt(effective_draws(replies));
      double spread = weighted_half_width(replies, result.values[i],
                                          [i](const Reply& reply) { return reply.values[i]; });
      // All replicates may put a step between the same two of their points.
      const double range = range_of(replies, i);
      if (spread <= 1e-12 * range) spread = 3.7 * range / static_cast<double>(replies.size());
      result.errors[i] =
          integrand.is_noisy ? std::max(result.errors[i], spread) : result.errors[i] + spread;
    }
    judge(result, replies, options.precision);
    return result;
  };
  return Rounds(integrand, options, integrand.priors.size(), 1)
      .run(integrand.is_noisy ? 16 : 64, one_point(integrand), assess);
}

Integral quantile_by_design(const Integrand& integrand, double level, const RunOptions& options) {
  const auto assess = [&](std::span<const Reply> replies) {
    Integral result = mean_of_replies(replies);
    for (std::size_t i = 0; i < result.values.size(); ++i) {
      if (std::isnan(result.values[i])) continue;
      const Weighted found = quantile_of_replies(replies, i, level);
      result.values[i] = found.value;
      result.errors[i] = found.error;
    }
    judge(result, replies, options.precision);
    return result;
  };
  return Rounds(integrand, options, integrand.priors.size(), 1)
      .run(64, one_point(integrand), assess);
}

Integral influence_by_design(const Integrand& integrand, const RunOptions& options) {
  const std::size_t count = integrand.priors.size();
  const auto expand = [&](std::span<const double> shares) {
    std::vector points{values_at(integrand, shares), values_at(integrand, shares.subspan(count))};
    for (std::size_t i = 0; i < count; ++i) {
      points.push_back(points[0]);
      points.back()[i] = points[1][i];
    }
    return points;
  };
  const auto assess = [&](std::span<const Reply> replies) {
    Integral result = influence_of_replies(replies, count);
    // A ranking needs the shares to a point or two.
    result.is_imprecise =
        std::any_of(result.errors.begin() + 1, result.errors.end(),
                    [&](double error) { return error > 2 * options.precision; }) ||
        result.errors[0] > 5 * options.precision * result.values[0];
    return result;
  };
  return Rounds(integrand, options, 2 * count, count + 2).run(32, expand, assess);
}

}  // namespace ftm::driver
