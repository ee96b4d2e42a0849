#include "driver/report/chart.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "driver/output/labels.h"
#include "driver/output/numbers.h"

namespace ftm::driver::report {
namespace {

using Json = nlohmann::json;

constexpr std::size_t most_points = 400;
constexpr std::array style_names{"line", "dashed",  "steps", "joined",
                                 "dots", "crosses", "ring",  "bars"};

bool is_on(const ChartAxis& axis, double value) {
  return std::isfinite(value) && (!axis.logarithmic || value > 0);
}

bool is_curve(const Series& series) { return series.style <= Series::Style::Joined; }

/// Where to keep points so that all series keep their shape: each stretch keeps its first, lowest
/// and highest, so no tooth of a saw is cut short.
std::set<double> places_to_keep(const Chart& chart) {
  std::set<double> places;
  for (const Series& series : chart.series) {
    const std::span<const ChartPoint> points = series.points;
    if (points.size() <= most_points || !is_curve(series)) continue;
    const std::size_t step = points.size() / (most_points / 2);
    for (std::size_t first = 0; first < points.size(); first += step) {
      const auto stretch = points.subspan(first, std::min(step + 1, points.size() - first));
      const auto [least, most] = std::ranges::minmax_element(
          stretch, {}, [](const ChartPoint& point) { return point.y.value; });
      places.insert({stretch.front().x.value, least->x.value, most->x.value});
    }
    places.insert(points.back().x.value);
  }
  return places;
}

/// Removes what cannot or need not be drawn, and says so.
std::string prune(Chart& chart) {
  std::size_t undrawn = 0;
  for (Series& series : chart.series) {
    undrawn += std::erase_if(series.points, [&](const ChartPoint& point) {
      return !is_on(chart.x, point.x.value) || !is_on(chart.y, point.y.value);
    });
    if (!is_curve(series)) continue;
    std::ranges::stable_sort(series.points, {}, [](const auto& point) { return point.x.value; });
  }
  const std::set<double> places = places_to_keep(chart);
  std::size_t thinned = 0;
  for (Series& series : chart.series) {
    if (series.points.size() <= most_points || !is_curve(series)) continue;
    thinned += std::erase_if(series.points,
                             [&](const auto& point) { return !places.contains(point.x.value); });
  }
  const char* const kinds =
      chart.x.logarithmic || chart.y.logarithmic ? "zero, infinite" : "infinite";
  return joined({undrawn == 0 ? ""
                              : fmt::format("Not drawn, being {} or undefined: {}.", kinds,
                                            counted(undrawn, "point")),
                 thinned == 0 ? "" : "Long curves are thinned, keeping their peaks."},
                " ");
}

Json axis_json(const ChartAxis& axis) {
  const std::string unit = joined({axis.unit.symbol, axis.logarithmic ? "log scale" : ""});
  return {{"label", unit.empty() ? axis.quantity : fmt::format("{} ({})", axis.quantity, unit)},
          {"log", axis.logarithmic}};
}

/// JSON has no infinity, and gets null for it.
void put(Json& point, const std::string& key, const Bounded& number, const Unit& unit) {
  point[key] = number.value / unit.size;
  if (!(number.error() > 1e-6 * std::abs(number.value))) return;
  point[key + "Bounds"] = Json::array({number.low / unit.size, number.high / unit.size});
}

Json series_json(const Chart& chart, const Series& series, int place) {
  Json points = Json::array();
  for (const ChartPoint& point : series.points) {
    Json& shown = points.emplace_back();
    put(shown, "x", point.x, chart.x.unit);
    put(shown, "y", point.y, chart.y.unit);
    shown["at"] = point.label.empty() ? chart.x.unit.show(Bounded::exactly(point.x.value), false)
                                      : point.label;
    shown["text"] = chart.y.unit.show(point.y, series.sampled);
  }
  return {{"name", series.name},
          {"style", style_names.at(static_cast<std::size_t>(series.style))},
          {"colour", series.colour < 0 ? place : series.colour},
          {"points", std::move(points)}};
}

}  // namespace

ChartAxis axis_along(const ir::Axis& axis) {
  const char* quantity = "value";
  if (axis.dimension == ir::Dimension{.time = 1}) quantity = "time";
  if (axis.dimension == ir::Dimension{.distance = 1}) quantity = "distance";
  return {quantity, round_unit(axis.dimension, axis.points)};
}

Html figure_of(Chart chart) {
  const std::string omissions = prune(chart);
  Json series = Json::array();
  for (int place = 0; const Series& one : chart.series) {
    if (!one.points.empty()) series.push_back(series_json(chart, one, place));
    ++place;
  }
  if (series.empty()) return {};
  const Json data{{"x", axis_json(chart.x)}, {"y", axis_json(chart.y)}, {"series", series}};
  const std::string text = data.dump(-1, ' ', false, Json::error_handler_t::replace);
  const Html canvas =
      tag("canvas", {}, {{"role", "img"}, {"aria-label", chart.title}, {"data-chart", text}});
  const std::string caption = joined({chart.caption, omissions}, " ");
  return tag("figure", tag("div.chart", canvas) +
                           (caption.empty() ? Html() : tag("figcaption", prose(caption))));
}

}  // namespace ftm::driver::report
