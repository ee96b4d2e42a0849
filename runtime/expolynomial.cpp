#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "runtime/bisect.h"
#include "runtime/laws.h"
#include "runtime/special.h"

namespace ftm::runtime {
namespace {

/// `coefficient * exp(exponent)`, also where the second factor alone is out of range.
double scaled(double coefficient, double exponent) {
  if (std::abs(exponent) < 700) return coefficient * std::exp(exponent);
  return std::copysign(std::exp(std::log(std::abs(coefficient)) + exponent), coefficient);
}

double value_at(const Monomial& term, double t) {
  const double direct = std::pow(t, term.power) * std::exp(-term.decay * t);
  if (std::isnormal(direct)) return term.coefficient * direct;
  return scaled(term.coefficient,
                (term.power == 0 ? 0 : term.power * std::log(t)) - term.decay * t);
}

double density_at(const DensityPiece& piece, double t) {
  double sum = 0;
  for (const Monomial& term : piece.terms) sum += value_at(term, t);
  return sum;
}

/// The logarithm of the integral of u^power * exp(-decay * u) over [0, width].
double log_integral_from_zero(int power, double decay, double width) {
  const double shape = power + 1;
  const double x = decay * width;
  if (x > shape)
    return log_gamma(shape) + std::log(gamma_below(shape, x)) - shape * std::log(decay);
  // Both series have only positive terms, and the second is rescaled before it can overflow.
  double sum = 1 / shape;
  double exponent = x > 0 ? -x : 0;
  double factor = 1;
  for (double n = 1, addend = sum; addend > sum * 1e-17; ++n) {
    factor *= x > 0 ? x / (shape + n) : -x / n;
    addend = factor / (x > 0 ? shape : shape + n);
    sum += addend;
    if (sum > 1e200) {
      exponent += std::log(sum);
      addend /= sum;
      factor /= sum;
      sum = 1;
    }
  }
  return shape * std::log(width) + std::log(sum) + exponent;
}

/// Expands the power around `from`, since a difference of antiderivatives would cancel.
double integral(const Monomial& term, double from, double to) {
  double sum = 0;
  double log_factor = -term.decay * from;
  for (int power = term.power; power >= 0; --power) {
    sum +=
        scaled(term.coefficient, log_factor + log_integral_from_zero(power, term.decay, to - from));
    if (from == 0) break;
    log_factor += std::log(from * power / (term.power - power + 1));
  }
  return sum;
}

/// A bound on the size of the second derivative of the density over [from, to].
double curvature_bound(const DensityPiece& piece, double from, double to) {
  const auto largest = [&](const Monomial& term) {
    if (term.coefficient == 0) return 0.0;
    const double peak = term.decay > 0 ? std::clamp(term.power / term.decay, from, to) : to;
    return std::abs(value_at(term, peak));
  };
  double bound = 0;
  for (const auto& [coefficient, power, decay] : piece.terms) {
    bound += largest({coefficient * power * (power - 1), power - 2, decay}) +
             largest({2 * coefficient * power * decay, power - 1, decay}) +
             largest({coefficient * decay * decay, power, decay});
  }
  return bound;
}

/// Draws by rejection from a staircase above the density, and by inversion in the far tail.
class ExpolynomialLaw final : public Distribution {
 public:
  explicit ExpolynomialLaw(std::vector<DensityPiece> pieces) : pieces_(std::move(pieces)) {
    for (DensityPiece& piece : pieces_) {
      std::erase_if(piece.terms, [](const Monomial& term) { return term.coefficient == 0; });
    }
    total_ = moment(0, 0, endless);
    double end = pieces_.back().to;
    if (end == endless) {
      end = std::max(pieces_.back().from, quantile_by_bisection(*this, 1 - 1e-5));
      tail_ = moment(0, end, endless);
    }
    for (const DensityPiece& piece : pieces_) cover(piece, piece.from, std::min(piece.to, end), 0);
  }

  double sample(RandomStream& random) const override {
    for (;;) {
      const double area = random.uniform() * (areas_.back() + tail_);
      const auto found = std::ranges::upper_bound(areas_, area);
      if (found == areas_.end()) {
        const double beyond = tail_ * random.open_uniform();
        return first_time([&](double t) { return moment(0, t, endless) <= beyond; });
      }
      const Step& step = steps_[static_cast<std::size_t>(found - areas_.begin())];
      const double t = step.from + random.open_uniform() * step.width;
      const double height = random.uniform() * step.above;
      if (height < step.below || height < density_at(*step.piece, t)) return t;
    }
  }
  double cdf(double t) const override { return std::clamp(moment(0, 0, t) / total_, 0.0, 1.0); }
  double survival(double t) const override {
    return std::clamp(moment(0, t, endless) / total_, 0.0, 1.0);
  }
  double quantile(double p) const override {
    return p >= 1 ? pieces_.back().to : quantile_by_bisection(*this, p);
  }
  double mean() const override { return moment(1, 0, endless) / total_; }

 private:
  static constexpr double endless = std::numeric_limits<double>::infinity();

  /// A stretch of one piece, with bounds on the density there.
  struct Step {
    const DensityPiece* piece;
    double from;
    double width;
    double below;
    double above;
  };

  double moment(int order, double from, double to) const {
    double sum = 0;
    for (const DensityPiece& piece : pieces_) {
      const double start = std::max(from, piece.from);
      const double end = std::min(to, piece.to);
      if (start >= end) continue;
      for (const auto& [coefficient, power, decay] : piece.terms) {
        sum += integral({coefficient, power + order, decay}, start, end);
      }
    }
    return sum;
  }

  void cover(const DensityPiece& piece, double from, double to, int depth) {
    const double width = to - from;
    const double sag = curvature_bound(piece, from, to) * width * width / 8;
    const auto [least, most] = std::minmax({density_at(piece, from), density_at(piece, to)});
    if ((most - least + 2 * sag) * width > total_ / 2048 && depth < 200) {
      cover(piece, from, from + width / 2, depth + 1);
      cover(piece, from + width / 2, to, depth + 1);
      return;
    }
    steps_.push_back({&piece, from, width, least - sag, most + sag});
    areas_.push_back((areas_.empty() ? 0 : areas_.back()) + std::max(most + sag, 0.0) * width);
  }

  std::vector<DensityPiece> pieces_;
  double total_ = 1;
  std::vector<Step> steps_;
  /// The area under the staircase up to the end of each step.
  std::vector<double> areas_;
  /// The mass beyond the last step.
  double tail_ = 0;
};

}  // namespace

std::unique_ptr<Distribution> expolynomial_law(std::vector<DensityPiece> pieces) {
  return std::make_unique<ExpolynomialLaw>(std::move(pieces));
}

}  // namespace ftm::runtime
