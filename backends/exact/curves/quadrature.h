#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "backends/exact/chance.h"

namespace ftm::exact {

/// The integrals of `holds` and of `clear`.
struct Integral {
  std::array<double, 2> values{};
  std::array<double, 2> errors{};

  Integral& operator+=(const Integral& other);
  void add(const Chance& chance, double weight);
};

/// Need not add up to 1, but is never negative.
using Integrand = std::function<void(std::span<const double> points, std::span<Chance> values)>;

/// What has to keep its relative accuracy.
enum class Accuracy { OfTotal, OfEachPartialSum };

/// The integral between each edge and the next, by adaptive Clenshaw-Curtis quadrature. The edges
/// are in order, and the integrand should be smooth between them.
std::vector<Integral> integrate(const Integrand& integrand, std::span<const double> edges,
                                Accuracy accuracy);

/// The times at which `integrate` has to split the intervals to follow the integrand.
std::vector<double> splits_of(const Integrand& integrand, std::span<const double> edges);

/// In order, within the range, and without those that coincide. The range's ends are added.
std::vector<double> edges_within(std::vector<double> points, double from, double to);

}  // namespace ftm::exact
