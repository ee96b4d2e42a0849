#include "driver/report/curves.h"

#include <algorithm>
#include <cmath>

#include "driver/report/sections.h"

namespace ftm::driver::report {
namespace {

constexpr std::size_t most_curve_charts = 8;

/// All of a few points, or else some at even steps, ending with the last.
std::vector<std::size_t> sampled_points(std::size_t count) {
  constexpr std::size_t most = 5;
  std::size_t gaps = most - 1;
  for (const std::size_t even : {3, 5, 4}) {
    if ((count - 1) % even == 0) gaps = even;
  }
  std::vector<std::size_t> points;
  for (std::size_t i = 0; i < count && count <= most; ++i) points.push_back(i);
  for (std::size_t i = 1; i <= gaps && count > most; ++i) points.push_back(i * (count - 1) / gaps);
  return points;
}

}  // namespace

Chart chart_of(std::span<const Curve> curves) {
  Chart chart{.x = axis_along(*curves.front().result->axis)};
  for (const Curve& curve : curves.first(std::min(curves.size(), most_series))) {
    const std::vector<double>& places = curve.result->axis->points;
    Series series{curve.name, places.size() < 6 ? Series::Style::Joined : Series::Style::Line,
                  has_interval(*curve.result)};
    for (std::size_t i = 0; i < places.size(); ++i) {
      series.points.push_back({Bounded::exactly(places[i]), curve.values[i]});
    }
    chart.series.push_back(std::move(series));
  }
  return chart;
}

Html sample_table(const std::string& heading, std::span<const Curve> curves, const Unit& unit,
                  bool with_engines) {
  const ir::Axis& axis = *curves.front().result->axis;
  const Unit along = axis_along(axis).unit;
  const std::vector<std::size_t> points = sampled_points(axis.points.size());
  std::vector<Html> header{heading};
  for (const std::size_t point : points) {
    const double place = axis.points[point];
    header.push_back(
        number_cell(std::isinf(place) ? "forever" : along.show(Bounded::exactly(place), false)));
  }
  if (with_engines) header.emplace_back("Engine");
  HtmlTable table(header);
  for (const Curve& curve : curves) {
    std::vector<Html> cells{curve.name.empty() ? "value" : curve.name};
    for (const std::size_t point : points) {
      cells.push_back(number_cell(unit.show(curve.values[point], has_interval(*curve.result))));
    }
    if (with_engines) cells.push_back(faint(provenance(*curve.result)));
    table.add(cells);
  }
  return table.html();
}

Html curves_part(const Family& family) {
  const Unit unit = family.unit();
  Html html;
  std::span<const Labelled> rest = family.results;
  for (std::size_t charts = 0; !rest.empty() && charts < most_curve_charts; ++charts) {
    std::vector<Curve> curves;
    for (const auto& [label, result] : rest.first(std::min(rest.size(), most_series))) {
      curves.push_back({label, result->points, result});
    }
    Chart chart = chart_of(curves);
    chart.title = family.name;
    chart.y = {family.quantity(), unit};
    if (!family.variable().empty()) chart.x.quantity = family.variable();
    const bool has_bands = chart.series.front().style == Series::Style::Line;
    chart.caption = bounds_caption(rest.first(curves.size()), has_bands ? "Bands" : "Whiskers");
    html += figure_of(std::move(chart));
    rest = rest.subspan(curves.size());
    // A varied parameter may move the axis itself.
    for (std::span<const Curve> left = curves; !left.empty();) {
      const auto other = std::ranges::find_if(left, [&](const Curve& curve) {
        return curve.result->axis->points != left.front().result->axis->points;
      });
      html += sample_table("At", {left.begin(), other}, unit, true);
      left = {other, left.end()};
    }
  }
  return html + cut_remark(family.results.size() - rest.size(), family.results.size(), "curve");
}

}  // namespace ftm::driver::report
