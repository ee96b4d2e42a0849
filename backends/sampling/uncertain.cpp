#include "backends/sampling/uncertain.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <vector>

namespace ftm::sampling {
namespace {

using backends::Bounded;
using ir::Op;

bool is_finite(const Bounded& x) {
  return std::isfinite(x.value) && std::isfinite(x.low) && std::isfinite(x.high);
}

bool has_known_sign(const Bounded& x) { return x.low > 0 || x.high < 0; }

/// The derivative of a node by each operand, if it is smooth within their bounds.
std::optional<std::array<double, 2>> derivatives(Op op, const Bounded& a, const Bounded& b,
                                                 double value) {
  switch (op) {
    case Op::Add: return std::array{1.0, 1.0};
    case Op::Subtract: return std::array{1.0, -1.0};
    case Op::Multiply: return std::array{b.value, a.value};
    case Op::Divide: return std::array{1 / b.value, -value / b.value};
    case Op::Exp: return std::array{value, 0.0};
    default: break;
  }
  if (!has_known_sign(a)) return std::nullopt;
  switch (op) {
    case Op::Ln: return std::array{1 / a.value, 0.0};
    case Op::Sqrt: return std::array{0.5 / value, 0.0};
    case Op::Abs: return std::array{std::copysign(1.0, a.value), 0.0};
    case Op::Power:
      return std::array{b.value * value / a.value, value * std::log(std::abs(a.value))};
    default: return std::nullopt;
  }
}

double covariance_of(const Uncertain& a, const Uncertain& b, const Covariance& covariance) {
  double sum = 0;
  for (const auto& [one, one_slope] : a.slopes) {
    for (const auto& [other, other_slope] : b.slopes) {
      sum += one_slope * other_slope * covariance(one, other);
    }
  }
  return sum;
}

/// That of `a` and `sign * b`. What has not been seen is taken to move both the same way, so that
/// a few shared failures cannot make a difference look certain.
double correlation(const Uncertain& a, const Uncertain& b, double sign,
                   const Covariance& covariance) {
  const auto deviation = [&](const Uncertain& x) {
    return std::sqrt(std::max(covariance_of(x, x, covariance), 0.0) + x.unseen * x.unseen);
  };
  const double result = (sign * covariance_of(a, b, covariance) + a.unseen * b.unseen) /
                        (deviation(a) * deviation(b));
  return std::isfinite(result) ? std::clamp(result, -1.0, 1.0) : 1;
}

/// The distances from a value down and up to its bounds.
struct Margins {
  double down = 0;
  double up = 0;

  Margins times(double sign) const { return sign < 0 ? Margins{up, down} : *this; }
};

Margins margins_of(const Bounded& x) { return {x.value - x.low, x.high - x.value}; }

/// Those of the logarithm of its size.
Margins log_margins_of(const Bounded& x) {
  return Margins{std::abs(std::log(x.low / x.value)), std::abs(std::log(x.high / x.value))}.times(
      x.value);
}

Margins margins_of_sum(Margins a, Margins b, double correlation) {
  const auto joint = [correlation](double x, double y) {
    return std::sqrt((x - y) * (x - y) + 2 * (1 + correlation) * x * y);
  };
  return {joint(a.down, b.down), joint(a.up, b.up)};
}

/// Narrows `result`, which came from interval arithmetic, where the correlation can be used.
Bounded narrowed(Bounded result, Op op, const Uncertain& a, const Uncertain& b,
                 const Covariance& covariance) {
  const Bounded& x = a.estimate;
  const Bounded& y = b.estimate;
  const double value = result.value;
  const double sign = op == Op::Subtract || op == Op::Divide ? -1 : 1;
  if (op == Op::Add || op == Op::Subtract) {
    const Margins sum = margins_of_sum(margins_of(x), margins_of(y).times(sign),
                                       correlation(a, b, sign, covariance));
    return {value, value - sum.down, value + sum.up};
  }
  if (op == Op::Power) return result;
  const Margins sum =
      margins_of_sum(log_margins_of(x), log_margins_of(y).times(sign),
                     correlation(a, b, std::copysign(1.0, sign * value), covariance));
  const auto [low, high] = std::minmax({value * std::exp(-sum.down), value * std::exp(sum.up)});
  return {value, low, high};
}

}  // namespace

Uncertain combine(const ir::Node& node, std::span<const Uncertain> operands,
                  const Covariance& covariance) {
  if (node.op == Op::Add && operands.size() > 2) {
    Uncertain sum = operands.front();
    for (const Uncertain& addend : operands.subspan(1)) {
      sum = combine(node, std::array{sum, addend}, covariance);
    }
    return sum;
  }
  std::vector<Bounded> estimates;
  estimates.reserve(operands.size());
  for (const Uncertain& operand : operands) estimates.push_back(operand.estimate);
  Uncertain result{.estimate = backends::evaluate_bounded(node, estimates),
                   .sampled = std::ranges::any_of(operands, &Uncertain::sampled)};
  const bool smooth = std::ranges::all_of(operands, [](const Uncertain& operand) {
    return is_finite(operand.estimate) && (!operand.sampled || !operand.slopes.empty());
  });
  if (!result.sampled || !smooth || !is_finite(result.estimate)) return result;
  const Uncertain& a = operands.front();
  const Uncertain& b = operands.back();
  const auto factors = derivatives(node.op, a.estimate, b.estimate, result.estimate.value);
  if (!factors) return result;

  const bool both_sampled = operands.size() == 2 && a.sampled && b.sampled;
  if (both_sampled) {
    // The slopes of a product say little about it while a factor may be 0.
    const bool additive = node.op == Op::Add || node.op == Op::Subtract;
    if (!additive && !(has_known_sign(a.estimate) && has_known_sign(b.estimate))) return result;
    result.estimate = narrowed(result.estimate, node.op, a, b, covariance);
  }
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const Uncertain& operand = operands[i];
    for (const auto& [observable, slope] : operand.slopes) {
      result.slopes[observable] += (*factors)[i] * slope;
    }
    result.unseen +=
        std::abs((*factors)[i]) * (operand.sampled ? operand.unseen : operand.estimate.error());
  }
  return result;
}

}  // namespace ftm::sampling
