#include "driver/estimates/growth_estimate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "driver/estimates/figures.h"

namespace ftm::driver {
namespace {

constexpr std::size_t most_plotted_records = 200;

[[noreturn]] void refuse_growth(const runtime::tables::Place& place, const std::string& cause,
                                std::string cure) {
  using runtime::tables::TableError;
  throw TableError(TableError::Kind::Unreadable, place, cause, std::move(cure));
}

/// Rows at one exposure are one record. Failures counted before any exposure go to the first
/// period that has some.
runtime::GrowthData records_of(const GrowthRows& table) {
  runtime::GrowthData data{.is_grouped = table.is_grouped};
  double early = 0;
  for (const auto& [exposure, failures, place] : table.rows) {
    if (exposure == 0 && failures > 0 && !table.is_grouped) {
      refuse_growth(place, "a failure at 0 cannot be placed on a power law",
                    "give the exposure at which it happened, or leave it out");
    }
    if (exposure == 0) {
      early += failures;
    } else if (!data.records.empty() && data.records.back().exposure == exposure) {
      data.records.back().failures += failures;
    } else {
      data.records.push_back({exposure, failures + std::exchange(early, 0)});
    }
  }
  return data;
}

/// A last row without a failure ends the observation too.
void set_end(runtime::GrowthData& data, const GrowthRows& table) {
  if (data.records.empty()) return;
  const runtime::GrowthRecord last = data.records.back();
  const double end = table.end.value_or(last.exposure);
  const bool is_later = end > last.exposure * (1 + 1e-12);
  if (end < last.exposure * (1 - 1e-12)) {
    refuse_growth(
        table.rows.back().place,
        fmt::format("this row is at {}, after the end of observation at {}",
                    amount_text(last.exposure, table.dimension), amount_text(end, table.dimension)),
        "give a later end, or leave out the rows after it");
  }
  if (data.is_grouped) {
    if (is_later) data.records.push_back({end, 0});
    return;
  }
  if (is_later || last.failures == 0) data.end = std::max(end, last.exposure);
  if (last.failures == 0 && data.records.size() == 1) return;
  std::erase_if(data.records, [](const auto& record) { return record.failures == 0; });
}

std::vector<GrowthPoint> points_of(const runtime::GrowthData& data, const runtime::GrowthFit& fit) {
  const frontend::field::GrowthRegion region(growth_of(fit));
  std::vector<GrowthPoint> points;
  double so_far = 0;
  const auto add = [&](double x) {
    points.push_back({x, so_far, so_far / x,
                      region.of([x](const auto& law) { return law.intensity(x, true); }),
                      region.of([x](const auto& law) { return law.intensity(x, false); })});
  };
  const std::size_t stride = 1 + (data.records.size() - 1) / most_plotted_records;
  for (std::size_t i = 0; i < data.records.size(); ++i) {
    so_far += data.records[i].failures;
    if (i % stride == 0) add(data.records[i].exposure);
  }
  if (points.back().exposure < fit.end) add(fit.end);
  return points;
}

}  // namespace

GrowthEstimate estimate_growth(GrowthRows rows, runtime::GrowthModel model,
                               const runtime::tables::Place& table, double confidence) {
  if (rows.is_total) {
    std::ranges::stable_sort(rows.rows, {}, &GrowthRow::exposure);
  } else {
    double total = 0;
    for (GrowthRow& row : rows.rows) row.exposure = total += row.exposure;
  }
  runtime::GrowthData data = records_of(rows);
  set_end(data, rows);
  const runtime::GrowthOutcome outcome = runtime::fit_growth(data, model, confidence);
  if (!outcome.fit) refuse_growth(table, outcome.problem, outcome.cure);
  std::vector<GrowthPoint> points = points_of(data, *outcome.fit);
  return {std::move(data), *outcome.fit, rows.dimension, confidence, std::move(points)};
}

frontend::field::Growth growth_of(const runtime::GrowthFit& fit) {
  return {.end = fit.end,
          .failures = {fit.failures.value, fit.failures.low, fit.failures.high},
          .beta = {fit.beta.value, fit.beta.low, fit.beta.high},
          .correlation = fit.correlation,
          .p_value = fit.goodness ? std::optional(fit.goodness->p_value) : std::nullopt};
}

}  // namespace ftm::driver
