#include "backends/exact/curves/quadrature.h"

#include <algorithm>
#include <numeric>

#include "backends/exact/curves/chebyshev.h"
#include "backends/exact/curves/curve.h"

namespace ftm::exact {
namespace {

constexpr double tolerance = 1e-12;
/// Below this, doubles lose digits.
constexpr double negligible = 1e-290;

struct Panel {
  double from = 0;
  double to = 0;
  /// Which of the given intervals it lies in.
  std::size_t interval = 0;
  /// Its errors are those of the integrand alone.
  Integral integral;
  std::array<double, 2> rule_errors{};
  bool is_measured = false;
};

void measure(Panel& panel, std::span<const Chance> values) {
  const double width = panel.to - panel.from;
  chebyshev::Values column;
  std::ranges::transform(values, column.begin(), &Chance::error);
  const double inherited = width * chebyshev::mean(column);
  for (std::size_t side = 0; side < 2; ++side) {
    std::ranges::transform(values, column.begin(), side == 0 ? &Chance::holds : &Chance::clear);
    panel.integral.values[side] = width * chebyshev::mean(column);
    panel.integral.errors[side] = inherited;
    panel.rule_errors[side] = width * chebyshev::tail(column);
  }
  panel.is_measured = true;
}

void measure_new_panels(const Integrand& integrand, std::vector<Panel>& panels) {
  constexpr std::size_t batch = 4096;
  std::vector<double> points;
  std::vector<Chance> values;
  std::vector<Panel*> waiting;
  for (Panel& panel : panels) {
    if (!panel.is_measured) {
      const chebyshev::Values own = chebyshev::points_in(panel.from, panel.to);
      points.insert(points.end(), own.begin(), own.end());
      waiting.push_back(&panel);
    }
    if (waiting.empty() || (waiting.size() < batch && &panel != &panels.back())) continue;
    values.resize(points.size());
    integrand(points, values);
    for (std::size_t i = 0; i < waiting.size(); ++i) {
      measure(*waiting[i], std::span(values).subspan(i * chebyshev::points, chebyshev::points));
    }
    points.clear();
    waiting.clear();
  }
}

bool needs_halving(const Panel& panel, const Integral& reference) {
  if (panel.to - panel.from <= 4 * coincidence * panel.to + negligible) return false;
  for (std::size_t side = 0; side < 2; ++side) {
    const double allowed = tolerance * reference.values[side] + panel.integral.errors[side];
    if (panel.rule_errors[side] > allowed + negligible) return true;
  }
  return false;
}

std::vector<Panel> refined_panels(const Integrand& integrand, std::span<const double> edges,
                                  Accuracy accuracy) {
  std::vector<Panel> panels;
  panels.reserve(edges.size());
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) panels.push_back({edges[i], edges[i + 1], i});
  // Past this, the error that remains is reported.
  const std::size_t most_panels = 1000 + 16 * panels.size();
  std::vector<Integral> sums(panels.size());
  for (std::size_t before = 0; before < panels.size();) {
    measure_new_panels(integrand, panels);
    before = panels.size();
    if (before > most_panels) break;
    std::ranges::fill(sums, Integral{});
    for (const Panel& panel : panels) sums[panel.interval] += panel.integral;
    for (std::size_t i = 1; i < sums.size(); ++i) sums[i] += sums[i - 1];
    for (std::size_t i = 0; i < before; ++i) {
      const Panel old = panels[i];
      if (!needs_halving(old, accuracy == Accuracy::OfTotal ? sums.back() : sums[old.interval])) {
        continue;
      }
      const double middle = std::midpoint(old.from, old.to);
      panels[i] = {old.from, middle, old.interval};
      panels.push_back({middle, old.to, old.interval});
    }
  }
  return panels;
}

}  // namespace

Integral& Integral::operator+=(const Integral& other) {
  for (std::size_t side = 0; side < 2; ++side) {
    values[side] += other.values[side];
    errors[side] += other.errors[side];
  }
  return *this;
}

void Integral::add(const Chance& chance, double weight) {
  *this += {{weight * chance.holds, weight * chance.clear},
            {weight * chance.error, weight * chance.error}};
}

std::vector<Integral> integrate(const Integrand& integrand, std::span<const double> edges,
                                Accuracy accuracy) {
  if (edges.size() < 2) return {};
  std::vector<Integral> sums(edges.size() - 1);
  for (const Panel& panel : refined_panels(integrand, edges, accuracy)) {
    sums[panel.interval] += panel.integral;
    sums[panel.interval] += {.errors = panel.rule_errors};
  }
  return sums;
}

std::vector<double> splits_of(const Integrand& integrand, std::span<const double> edges) {
  std::vector<double> splits;
  for (const Panel& panel : refined_panels(integrand, edges, Accuracy::OfEachPartialSum)) {
    if (panel.from != edges[panel.interval]) splits.push_back(panel.from);
  }
  return splits;
}

std::vector<double> edges_within(std::vector<double> points, double from, double to) {
  std::ranges::sort(points);
  std::vector<double> edges{from};
  for (const double point : points) {
    if (point > edges.back() * (1 + coincidence) && point * (1 + coincidence) < to) {
      edges.push_back(point);
    }
  }
  edges.push_back(to);
  return edges;
}

}  // namespace ftm::exact
