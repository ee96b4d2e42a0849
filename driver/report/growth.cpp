#include <fmt/core.h>

#include "driver/output/numbers.h"
#include "driver/report/chart.h"
#include "driver/report/field.h"

namespace ftm::driver::report {
namespace {

/// Duane's plot, on which a power law is a straight line.
Html growth_figure(const std::string& name, const GrowthEstimate& estimate) {
  Series observed{"data, cumulative", Series::Style::Dots, false, {}, 6};
  Series cumulative{"model, cumulative", Series::Style::Line, true, {}, 0};
  Series instantaneous{"model, instantaneous", Series::Style::Dashed, true, {}, 1};
  const auto bounded = [](const frontend::field::Estimate& number) {
    return Bounded{number.value, number.low, number.high};
  };
  for (const GrowthPoint& point : estimate.points) {
    const Bounded x = Bounded::exactly(point.exposure);
    observed.points.push_back({x, Bounded::exactly(point.observed)});
    cumulative.points.push_back({x, bounded(point.cumulative)});
    instantaneous.points.push_back({x, bounded(point.instantaneous)});
  }
  return figure_of({"Growth of " + name,
                    {estimate.dimension.distance == 0 ? "total time" : "total distance",
                     {base_unit(estimate.dimension)},
                     true},
                    {"failure intensity", {base_unit(power_of(estimate.dimension, -1))}, true},
                    {observed, cumulative, instantaneous},
                    fmt::format("As the fleet ran, with no correction for speed. Bands are {:g}% "
                                "confidence intervals.",
                                100 * estimate.confidence)});
}

}  // namespace

Html growth_part(const FittedGrowth& fitted) {
  if (!fitted.growth) return {};
  const frontend::field::GrowthRequest& request = fitted.request;
  const Html heading =
      tag("h3", request.name + " " + faint(request.is_duane ? "Duane" : "Crow-AMSAA"));
  const Html figures = figures_table(growth_figures(fitted), 0.95) +
                       remark(
                           "The fleet has had lambda · x^beta failures after a total distance "
                           "or time x. Intensities and means are at the end of observation.");
  if (!fitted.estimate) return heading + figures + frozen_remark(fitted.frozen_in);
  const GrowthEstimate& estimate = *fitted.estimate;
  const auto failures = static_cast<std::uint64_t>(estimate.points.back().failures);
  return heading +
         tag("p", fmt::format("{} in {}; {}.", counted(failures, "failure"),
                              amount_text(estimate.fit.end, estimate.dimension),
                              goodness_text(estimate.fit))) +
         cautions_part(growth_cautions(estimate)) + growth_figure(request.name, estimate) +
         figures + rows_remark(*request.log, fitted.rows);
}

}  // namespace ftm::driver::report
