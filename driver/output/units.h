#pragma once

#include <span>
#include <string>

#include "backends/common/formula.h"
#include "ir/scenario.h"

namespace ftm::driver {

/// A unit to show values in.
struct Unit {
  /// Empty for a plain number.
  std::string symbol;
  /// In hours and kilometres.
  double size = 1;

  std::string show(double value) const;
  std::string show(const backends::Bounded& number, bool sampled) const;
};

/// In hours and kilometres, as JSON and CSV have it: `EUR/h`, `1/km`.
std::string base_unit(const ir::Dimension& dimension);

/// For values that the user wrote: the unit in which they are round, as 2190 h is 3 months.
Unit round_unit(const ir::Dimension& dimension, std::span<const double> values);

/// For computed values: the unit in which they have a handy size.
Unit handy_unit(const ir::Dimension& dimension, std::span<const double> values);

}  // namespace ftm::driver
