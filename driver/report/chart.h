#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "driver/output/units.h"
#include "driver/report/html.h"
#include "driver/results.h"

// Charts as data. page/charts.js draws them, and formats no value: hover texts are made here, so
// they have the digits of the tables.
namespace ftm::driver::report {

/// As many as there are colours that can be told apart.
constexpr std::size_t most_series = 7;

struct ChartAxis {
  std::string quantity;
  Unit unit;
  bool logarithmic = false;
};

/// In hours and kilometres.
struct ChartPoint {
  Bounded x;
  Bounded y;
  /// Heads the hover text, instead of x.
  std::string label;
};

struct Series {
  /// The bounds of `Line`, `Dashed` and `Steps` are a band, and those of the others whiskers.
  enum class Style { Line, Dashed, Steps, Joined, Dots, Crosses, Ring, Bars };

  std::string name;
  Style style = Style::Line;
  /// The bounds are a confidence interval.
  bool sampled = false;
  std::vector<ChartPoint> points;
  /// Its place in the palette; by default, its place in the chart.
  int colour = -1;
};

struct Chart {
  /// For readers who cannot see it.
  std::string title;
  ChartAxis x;
  ChartAxis y;
  /// Bars lie on their side, one for each point, named by its label. They come in one series.
  std::vector<Series> series;
  std::string caption;
};

/// The axis for the points of a curve.
ChartAxis axis_along(const ir::Axis& axis);

/// Nothing if no point can be drawn. The caption says what was left out.
Html figure_of(Chart chart);

}  // namespace ftm::driver::report
