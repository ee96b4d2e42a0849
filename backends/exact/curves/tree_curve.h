#pragma once

#include <memory>
#include <span>
#include <tuple>
#include <vector>

#include "backends/exact/curves/curve.h"
#include "backends/exact/diagram/diagram.h"

namespace ftm::exact {

/// The curve of a diagram's root. Variables that have one and the same curve, and modules that are
/// alike, are evaluated once.
class TreeCurve final : public Curve {
 public:
  /// Equal only for equal curves.
  using Identity = std::tuple<Edge, std::vector<Module>, std::vector<CurvePtr>>;

  /// `curves` has one for each of the diagram's variables.
  TreeCurve(const Diagram& diagram, std::span<const CurvePtr> curves, const Limits& limits);

  void evaluate(std::span<const double> times, std::span<Chance> chances) const override;
  void add_kinks(double until, std::vector<Kink>& kinks) const override;

  /// One side of the curve, with rounding in the errors. Many points go through vectorised code.
  std::vector<Bounded> sample(std::span<const double> times, bool complement,
                              unsigned threads) const;

  /// A bound on the rounding in a value of this curve, or in a mean of such values.
  double rounding(double value) const;

  /// The distinct curves of the variables.
  std::span<const CurvePtr> inputs() const { return curves_; }

  Identity identity() const { return {diagram_.root, diagram_.modules, curves_}; }

 private:
  void sample_by_kernel(std::span<const double> times, bool complement, unsigned threads,
                        std::span<Bounded> values) const;

  Diagram diagram_;
  std::vector<CurvePtr> curves_;
  std::size_t events_;
  Limits limits_;
};

}  // namespace ftm::exact
