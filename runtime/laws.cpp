#include "runtime/laws.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <utility>

#include "runtime/bisect.h"
#include "runtime/special.h"

namespace ftm::runtime {
namespace {

constexpr double never = std::numeric_limits<double>::infinity();

/// How far a standard normal lies above `start`, given that it does, for `start` >= 0. This is
/// Robert's rejection from the best exponential, which keeps at least three draws in four.
double normal_excess(RandomStream& random, double start) {
  const double mean = 2 / (start + std::sqrt(start * start + 4));
  for (;;) {
    const double excess = random.exponential() * mean;
    if ((excess - mean) * (excess - mean) <= 2 * random.exponential()) return excess;
  }
}

double standard_normal(RandomStream& random) {
  const double size = normal_excess(random, 0);
  return random.next() >> 63 == 0 ? size : -size;
}

/// Marsaglia and Tsang's method.
double standard_gamma(RandomStream& random, double shape) {
  if (shape < 1) {
    const double larger = standard_gamma(random, shape + 1);
    return larger * std::exp(-random.exponential() / shape);
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double z = standard_normal(random);
    const double root = 1 + c * z;
    if (root <= 0) continue;
    const double v = root * root * root;
    const double u = random.open_uniform();
    if (u < 1 - 0.0331 * (z * z) * (z * z)) return d * v;
    if (std::log(u) < z * z / 2 + d * (1 - v + std::log(v))) return d * v;
  }
}

double normal_density(double z) {
  return std::exp(-z * z / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
}

/// E(Z - z | Z > z) for a standard normal Z. Far out, Laplace's continued fraction.
double mean_normal_excess(double z) {
  if (z < 5) return normal_density(z) / normal_below(-z) - z;
  double fraction = 0;
  for (int k = 40; k >= 1; --k) fraction = k / (z + fraction);
  return fraction;
}

double normal_hazard(double z) {
  return z < 5 ? normal_density(z) / normal_below(-z) : z + mean_normal_excess(z);
}

class ExponentialLaw final : public Distribution {
 public:
  explicit ExponentialLaw(double rate) : rate_(rate) {}
  double sample(RandomStream& random) const override { return random.exponential() / rate_; }
  double cdf(double t) const override { return t > 0 ? -std::expm1(-rate_ * t) : 0; }
  double survival(double t) const override { return t > 0 ? std::exp(-rate_ * t) : 1; }
  double quantile(double p) const override { return -std::log1p(-p) / rate_; }
  double mean() const override { return 1 / rate_; }

 private:
  double rate_;
};

class WeibullLaw final : public Distribution {
 public:
  WeibullLaw(double shape, double scale) : shape_(shape), scale_(scale) {}
  double sample(RandomStream& random) const override { return time_at(random.exponential()); }
  double cdf(double t) const override { return -std::expm1(-hazard_by(t)); }
  double survival(double t) const override { return std::exp(-hazard_by(t)); }
  double quantile(double p) const override { return time_at(-std::log1p(-p)); }
  double mean() const override { return scale_ * std::tgamma(1 + 1 / shape_); }

 private:
  double hazard_by(double t) const { return t > 0 ? std::pow(t / scale_, shape_) : 0; }
  double time_at(double hazard) const {
    return scale_ * (shape_ == 2 ? std::sqrt(hazard) : std::pow(hazard, 1 / shape_));
  }

  double shape_;
  double scale_;
};

class GammaLaw final : public Distribution {
 public:
  GammaLaw(double shape, double scale)
      : shape_(shape),
        scale_(scale),
        stages_(shape <= 6 && shape == std::floor(shape) ? static_cast<int>(shape) : 0) {}

  double sample(RandomStream& random) const override {
    if (stages_ == 0) return scale_ * standard_gamma(random, shape_);
    double sum = 0;
    for (int stage = 0; stage < stages_; ++stage) sum += random.exponential();
    return scale_ * sum;
  }
  double cdf(double t) const override { return gamma_below(shape_, t / scale_); }
  double survival(double t) const override { return gamma_above(shape_, t / scale_); }
  double quantile(double p) const override { return scale_ * gamma_below_inverse(shape_, p); }
  double mean() const override { return shape_ * scale_; }

 private:
  double shape_;
  double scale_;
  /// The shape, if adding up that many exponentials is the quickest way to draw; else 0.
  int stages_;
};

class LognormalLaw final : public Distribution {
 public:
  LognormalLaw(double median, double sigma) : median_(median), sigma_(sigma) {}
  double sample(RandomStream& random) const override { return time_at(standard_normal(random)); }
  double cdf(double t) const override { return normal_below(score(t)); }
  double survival(double t) const override { return normal_below(-score(t)); }
  double quantile(double p) const override { return time_at(normal_below_inverse(p)); }
  double mean() const override { return time_at(sigma_ / 2); }

 private:
  double score(double t) const { return t > 0 ? std::log(t / median_) / sigma_ : -never; }
  double time_at(double score) const { return median_ * std::exp(sigma_ * score); }

  double median_;
  double sigma_;
};

class PositiveNormalLaw final : public Distribution {
 public:
  PositiveNormalLaw(double mean, double sd) : centre_(mean), sd_(sd), cut_(-mean / sd) {}

  double sample(RandomStream& random) const override {
    if (cut_ >= 0) return sd_ * normal_excess(random, cut_);
    for (;;) {
      const double time = centre_ + sd_ * standard_normal(random);
      if (time > 0) return time;
    }
  }
  double cdf(double t) const override {
    if (t <= 0) return 0;
    const double width = t / sd_;
    // Just above the cut, a difference of two probabilities would cancel.
    if (width * (std::abs(cut_) + width) <= 1) {
      return normal_hazard(cut_) * short_gaussian_integral(cut_, width);
    }
    if (t >= centre_) return 1 - survival(t);
    return (normal_below((t - centre_) / sd_) - normal_below(cut_)) / normal_below(-cut_);
  }
  double survival(double t) const override {
    if (t <= 0) return 1;
    if (cut_ < 5) return normal_below((centre_ - t) / sd_) / normal_below(-cut_);
    const double width = t / sd_;
    return std::exp(-width * (cut_ + width / 2)) * normal_hazard(cut_) /
           normal_hazard(cut_ + width);
  }
  double quantile(double p) const override {
    return p >= 1 ? never : quantile_by_bisection(*this, p);
  }
  double mean() const override { return sd_ * mean_normal_excess(cut_); }

 private:
  double centre_;
  double sd_;
  /// Time 0 as a standard score.
  double cut_;
};

class UniformLaw final : public Distribution {
 public:
  UniformLaw(double min, double max) : min_(min), max_(max) {}
  double sample(RandomStream& random) const override { return quantile(random.open_uniform()); }
  double cdf(double t) const override { return std::clamp((t - min_) / (max_ - min_), 0.0, 1.0); }
  double survival(double t) const override {
    return std::clamp((max_ - t) / (max_ - min_), 0.0, 1.0);
  }
  double quantile(double p) const override { return min_ + p * (max_ - min_); }
  double mean() const override { return std::midpoint(min_, max_); }

 private:
  double min_;
  double max_;
};

class EmpiricalLaw final : public Distribution {
 public:
  explicit EmpiricalLaw(std::vector<double> times)
      : times_(std::move(times)), count_(static_cast<double>(times_.size())) {}

  double sample(RandomStream& random) const override {
    return times_[times_.size() == 1 ? 0 : static_cast<std::size_t>(random.uniform() * count_)];
  }
  double cdf(double t) const override { return ended_by(t) / count_; }
  double survival(double t) const override { return (count_ - ended_by(t)) / count_; }
  double quantile(double p) const override {
    return times_[first_passing(0, times_.size() - 1, [&](std::uint64_t index) {
      return static_cast<double>(index + 1) / count_ >= p;
    })];
  }
  double mean() const override {
    return std::accumulate(times_.begin(), times_.end(), 0.0) / count_;
  }

 private:
  double ended_by(double t) const {
    const double finite = std::min(t, std::numeric_limits<double>::max());
    return static_cast<double>(std::ranges::upper_bound(times_, finite) - times_.begin());
  }

  std::vector<double> times_;
  double count_;
};

class NowOrNeverLaw final : public Distribution {
 public:
  explicit NowOrNeverLaw(double chance) : chance_(chance) {}
  double sample(RandomStream& random) const override {
    return random.uniform() < chance_ ? 0 : never;
  }
  double cdf(double t) const override { return t >= 0 ? chance_ : 0; }
  double survival(double t) const override { return 1 - cdf(t); }
  double quantile(double p) const override { return p <= chance_ ? 0 : never; }
  double mean() const override { return quantile(1); }

 private:
  double chance_;
};

class SumSampler final : public Sampler {
 public:
  explicit SumSampler(std::vector<std::unique_ptr<Sampler>> samplers)
      : samplers_(std::move(samplers)) {}
  double sample(RandomStream& random) const override {
    double sum = 0;
    for (const std::unique_ptr<Sampler>& sampler : samplers_) sum += sampler->sample(random);
    return sum;
  }

 private:
  std::vector<std::unique_ptr<Sampler>> samplers_;
};

}  // namespace

std::unique_ptr<Distribution> exponential_law(double rate) {
  if (rate == 0) return empirical_law({never});
  return std::make_unique<ExponentialLaw>(rate);
}

std::unique_ptr<Distribution> weibull_law(double shape, double scale) {
  if (scale == never) return empirical_law({never});
  return std::make_unique<WeibullLaw>(shape, scale);
}

std::unique_ptr<Distribution> gamma_law(double shape, double scale) {
  if (scale == never) return empirical_law({never});
  return std::make_unique<GammaLaw>(shape, scale);
}

std::unique_ptr<Distribution> lognormal_law(double median, double sigma) {
  if (sigma == 0) return empirical_law({median});
  return std::make_unique<LognormalLaw>(median, sigma);
}

std::unique_ptr<Distribution> positive_normal_law(double mean, double sd) {
  if (sd == 0) return empirical_law({mean});
  return std::make_unique<PositiveNormalLaw>(mean, sd);
}

std::unique_ptr<Distribution> uniform_law(double min, double max) {
  if (min == max) return empirical_law({min});
  return std::make_unique<UniformLaw>(min, max);
}

std::unique_ptr<Distribution> empirical_law(std::vector<double> times) {
  return std::make_unique<EmpiricalLaw>(std::move(times));
}

std::unique_ptr<Distribution> now_or_never_law(double chance) {
  return std::make_unique<NowOrNeverLaw>(chance);
}

std::unique_ptr<Sampler> sum_of(std::vector<std::unique_ptr<Sampler>> samplers) {
  return std::make_unique<SumSampler>(std::move(samplers));
}

}  // namespace ftm::runtime
