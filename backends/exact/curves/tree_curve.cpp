#include "backends/exact/curves/tree_curve.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "backends/exact/diagram/kernel.h"
#include "runtime/parallel.h"

namespace ftm::exact {
namespace {

Curve::Traits joint_traits(const Diagram& diagram, std::span<const CurvePtr> curves) {
  Curve::Traits traits{.closed_form = diagram.is_exact()};
  for (const CurvePtr& curve : curves) {
    traits.closed_form = traits.closed_form && curve->traits.closed_form;
    traits.scale = std::min(traits.scale, curve->traits.scale);
  }
  return traits;
}

/// How many points to take at once, in whole vectors, if each has a cost and all have a budget.
std::size_t points_at_once(std::size_t cost, std::size_t budget) {
  return std::clamp<std::size_t>(budget / (cost + 1) / 8, 1, 1U << 14) * 8;
}

}  // namespace

TreeCurve::TreeCurve(const Diagram& diagram, std::span<const CurvePtr> curves, const Limits& limits)
    : Curve(joint_traits(diagram, curves)), events_(diagram.events()), limits_(limits) {
  std::unordered_map<CurvePtr, std::uint32_t> known;
  std::vector<std::uint32_t> kinds;
  kinds.reserve(curves.size());
  for (const CurvePtr& curve : curves) {
    const auto [entry, is_new] = known.try_emplace(curve, curves_.size());
    if (is_new) curves_.push_back(curve);
    kinds.push_back(entry->second);
  }
  diagram_ = merge_alike(diagram, kinds);
}

void TreeCurve::evaluate(std::span<const double> times, std::span<Chance> chances) const {
  const std::size_t width = std::min(times.size(), points_at_once(curves_.size(), 1U << 21));
  std::vector<Chance> rows(width * curves_.size());
  std::vector<Chance> events(diagram_.events());
  std::vector<Chance> nodes;
  for (std::size_t first = 0; first < times.size(); first += width) {
    const std::size_t count = std::min(width, times.size() - first);
    for (std::size_t i = 0; i < curves_.size(); ++i) {
      curves_[i]->evaluate(times.subspan(first, count), std::span(rows).subspan(i * width, count));
    }
    for (std::size_t point = 0; point < count; ++point) {
      limits_.check_interrupt();
      for (std::size_t i = 0; i < curves_.size(); ++i) events[1 + i] = rows[i * width + point];
      evaluate_modules(diagram_, events, nodes);
      chances[first + point] = chance_of(diagram_.root, events);
    }
  }
}

void TreeCurve::add_kinks(double until, std::vector<Kink>& kinks) const {
  for (const CurvePtr& curve : curves_) {
    curve->add_kinks(until, kinks);
    if (kinks.size() < (1U << 21)) continue;
    std::ranges::sort(kinks);
    kinks.erase(std::ranges::unique(kinks).begin(), kinks.end());
    check_kinks(static_cast<double>(kinks.size()) / 4);
  }
}

double TreeCurve::rounding(double value) const { return rounding_of(value, events_); }

std::vector<Bounded> TreeCurve::sample(std::span<const double> times, bool complement,
                                       unsigned threads) const {
  constexpr std::size_t points_worth_a_tape = 8;
  constexpr std::size_t bytes_a_node = 128;
  std::size_t nodes = 0;
  for (const Module& module : diagram_.modules) nodes += module.shape->bdd.nodes.size();
  const auto one_side = [complement](const Chance& chance) {
    return Bounded{chance.side(complement), chance.error};
  };
  std::vector<Bounded> values(times.size());
  if (traits.scale == ir::forever) {
    std::ranges::fill(values, one_side(at(0)));
  } else if (traits.closed_form && times.size() >= points_worth_a_tape &&
             nodes * bytes_a_node * threads < limits_.bytes) {
    sample_by_kernel(times, complement, threads, values);
  } else {
    std::ranges::transform(at_each(times), values.begin(), one_side);
  }
  for (Bounded& point : values) {
    point = {std::min(point.value, 1.0), point.error + rounding(point.value)};
  }
  return values;
}

void TreeCurve::sample_by_kernel(std::span<const double> times, bool complement, unsigned threads,
                                 std::span<Bounded> values) const {
  Diagram diagram = diagram_;
  if (complement) diagram.root = negated(diagram.root);
  const Kernel kernel(diagram, times.size());
  // In steps of the kernel; a thread takes as long to start as a million of them.
  const std::size_t cost = kernel.steps() + 100 * curves_.size();
  const std::size_t width = std::min(points_at_once(curves_.size(), 1U << 15),
                                     points_at_once(cost, std::size_t{1} << 25));
  const std::size_t chunks = (times.size() + width - 1) / width;
  if (cost * times.size() < (1U << 22)) threads = 1;
  runtime::parallel_for(chunks, threads, [&](std::size_t chunk, unsigned) {
    limits_.check_interrupt();
    const std::size_t count = std::min(width, times.size() - chunk * width);
    std::vector<Chance> chances(count);
    std::vector<double> table(2 * curves_.size() * count);
    std::vector<const double*> rows;
    rows.reserve(2 * curves_.size());
    for (const CurvePtr& curve : curves_) {
      curve->evaluate(times.subspan(chunk * width, count), chances);
      for (const auto side : {&Chance::holds, &Chance::clear}) {
        double* row = &table[rows.size() * count];
        std::ranges::transform(chances, row, side);
        rows.push_back(row);
      }
    }
    std::vector<double> results(count);
    kernel.run(rows, results);
    for (std::size_t i = 0; i < count; ++i) values[chunk * width + i].value = results[i];
  });
}

}  // namespace ftm::exact
