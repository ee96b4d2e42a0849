#pragma once

#include <span>
#include <string>
#include <vector>

#include "driver/report/chart.h"

namespace ftm::driver::report {

/// One value for each point of an axis.
struct Curve {
  std::string name;
  std::span<const Bounded> values;
  /// The result that it is, or is a row of.
  const Result* result = nullptr;
};

/// Of the first `most_series` curves. The caller adds the title, y axis and caption.
Chart chart_of(std::span<const Curve> curves);

/// A few values of each curve, for paper. All have one axis.
Html sample_table(const std::string& heading, std::span<const Curve> curves, const Unit& unit,
                  bool with_engines);

}  // namespace ftm::driver::report
