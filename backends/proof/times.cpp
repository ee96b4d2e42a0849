#include "backends/proof/times.h"

#include <algorithm>
#include <cmath>

#include "ir/overloaded.h"
#include "ir/question.h"

namespace ftm::proof {
namespace {

constexpr Ticks ticks_in_millisecond = Ticks{720'720} * 720'720;
constexpr long double longest_time = 0x1p108L;
constexpr std::size_t most_stretches = 100'000;

Ticks times_factor(Ticks time, double factor) {
  if (time == endless || time == 0) return time;
  const long double product = static_cast<long double>(time) * factor;
  if (!(product >= 1000 && product < longest_time)) {
    throw Undecided("a time is too short or too long to be told from others");
  }
  for (int denominator = 1; denominator <= 1000; ++denominator) {
    const double numerator = factor * denominator;
    if (std::abs(numerator - std::nearbyint(numerator)) <= numerator * 0x1p-49) {
      return time * static_cast<Ticks>(std::nearbyint(numerator)) / denominator;
    }
  }
  return static_cast<Ticks>(product);
}

std::vector<Stretch> merged(std::vector<Stretch> stretches) {
  std::sort(stretches.begin(), stretches.end());
  std::vector<Stretch> all;
  for (const Stretch& next : stretches) {
    if (!all.empty() && next.low <= all.back().high) {
      all.back().high = std::max(all.back().high, next.high);
    } else {
      all.push_back(next);
    }
  }
  return all;
}

std::vector<Stretch> support_of_sum(const ir::Series& series) {
  std::vector<Stretch> sums{{0, 0}};
  for (const ir::Law& law : series.laws) {
    const std::vector<Stretch> terms = support_of(law);
    if (sums.size() * terms.size() > most_stretches) throw Undecided("a law has too many values");
    std::vector<Stretch> longer;
    for (const Stretch& sum : sums) {
      for (const Stretch& term : terms) {
        longer.push_back({sum.low + term.low, std::min(sum.high + term.high, endless)});
      }
    }
    sums = merged(std::move(longer));
  }
  return sums;
}

}  // namespace

Ticks ticks_of(double hours) {
  if (hours == ir::forever) return endless;
  return hours == 0 ? 0 : times_factor(ticks_in_millisecond, hours * 3.6e6);
}

Stretch scaled(const Stretch& stretch, double factor) {
  return {times_factor(stretch.low, factor), times_factor(stretch.high, factor)};
}

std::vector<Stretch> support_of(const ir::Law& law) {
  std::vector<Stretch> stretches;
  const auto add = [&stretches](double from, double to) {
    if (from < ir::forever) stretches.push_back({ticks_of(from), ticks_of(to)});
  };
  ir::match(
      law.form, [&](const ir::Fixed& fixed) { add(fixed.time, fixed.time); },
      [&](const ir::Uniform& uniform) { add(uniform.min, uniform.max); },
      [&](const ir::Exponential& one) { add(one.rate > 0 ? 0 : ir::forever, ir::forever); },
      [&](const ir::Erlang& erlang) { add(erlang.rate > 0 ? 0 : ir::forever, ir::forever); },
      [&](const ir::Empirical& empirical) {
        for (const double time : empirical.times) add(time, time);
      },
      [&](const ir::Expolynomial& density) {
        const auto counts = [](const ir::Expolynomial::Term& term) {
          return term.coefficient != 0;
        };
        for (const ir::Expolynomial::Piece& piece : density.pieces) {
          if (std::ranges::any_of(piece.terms, counts)) add(piece.from, piece.to);
        }
      },
      [&](const ir::Series& series) { stretches = support_of_sum(series); },
      [&](const auto&) { add(0, ir::forever); });
  return merged(std::move(stretches));
}

}  // namespace ftm::proof
