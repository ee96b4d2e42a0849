#pragma once

#include <memory>
#include <vector>

#include "backends/exact/curves/curve.h"
#include "ir/law.h"
#include "runtime/distribution.h"

namespace ftm::exact {

/// The chance that a duration has ended. Its law is no Series, and either has a density or consists
/// of atoms.
class Duration final : public PointCurve {
 public:
  struct Atom {
    double time = 0;
    double mass = 0;
  };

  explicit Duration(const ir::Law& law);

  bool has_density() const { return has_density_; }
  double density(double time) const;
  /// Those at finite times.
  const std::vector<Atom>& atoms() const { return atoms_; }
  /// Kinks and quantiles, between which the density hides no peak.
  std::vector<double> landmarks() const;

  void add_kinks(double until, std::vector<Kink>& kinks) const override;

 private:
  Duration(const ir::Law& law, std::unique_ptr<runtime::Distribution> distribution);
  Chance value(double time) const override;

  ir::Law law_;
  std::unique_ptr<runtime::Distribution> distribution_;
  std::vector<Atom> atoms_;
  bool has_density_;
};

/// The laws of a Series, however nested, with equal exponential stages joined; or the law itself.
std::vector<ir::Law> stages_of(const ir::Law& law);

double mean_of(const ir::Law& law);

}  // namespace ftm::exact
