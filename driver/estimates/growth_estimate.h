#pragma once

#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "frontend/field/growth.h"
#include "ir/scenario.h"
#include "runtime/estimators/growth.h"
#include "runtime/tables/error.h"

// A growth curve fitted to the rows of a table, with all that is needed to judge it.
namespace ftm::driver {

struct GrowthRow {
  double exposure = 0;
  double failures = 0;
  runtime::tables::Place place;
};

struct GrowthRows {
  std::vector<GrowthRow> rows;
  /// An exposure is the fleet's total so far, and the rows are in any order. Otherwise it is that
  /// of the row's own period, and they are in order of time.
  bool is_total = true;
  /// A row counts the failures of a period, rather than those at its very exposure.
  bool is_grouped = false;
  std::optional<double> end;
  /// Hours or kilometres.
  ir::Dimension dimension;
};

/// A point of the plot: the data's cumulative intensity, and the model's two.
struct GrowthPoint {
  double exposure = 0;
  double failures = 0;
  double observed = 0;
  frontend::field::Estimate cumulative;
  frontend::field::Estimate instantaneous;
};

struct GrowthEstimate {
  runtime::GrowthData data;
  runtime::GrowthFit fit;
  ir::Dimension dimension;
  double confidence = 0.95;
  /// At up to 200 of the records, and at the end.
  std::vector<GrowthPoint> points;
};

/// Throws runtime::tables::TableError if the rows contradict each other or allow no fit. `table`
/// is the place to name then.
GrowthEstimate estimate_growth(GrowthRows rows, runtime::GrowthModel model,
                               const runtime::tables::Place& table, double confidence = 0.95);

frontend::field::Growth growth_of(const runtime::GrowthFit& fit);

/// Lines indented by two spaces.
std::string growth_text(const GrowthEstimate& estimate, bool colour);

/// An object with `law`, `results`, `data`, `goodness`, `curve` and `notes`.
nlohmann::ordered_json growth_json(const GrowthEstimate& estimate);

}  // namespace ftm::driver
