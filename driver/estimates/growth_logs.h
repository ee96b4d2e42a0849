#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "driver/estimates/figures.h"
#include "driver/estimates/growth_estimate.h"
#include "driver/field/answers.h"

namespace ftm::driver {

/// A `growth(...)` of a model, with what came of it.
struct FittedGrowth {
  frontend::field::GrowthRequest request;
  /// Null after an error, which is in `failure`.
  std::shared_ptr<const frontend::field::Growth> growth;
  std::optional<frontend::Diagnostic> failure;
  /// The file that it is from; empty if it is from the log.
  std::string frozen_in;
  /// Only from the log.
  std::optional<GrowthEstimate> estimate;
  runtime::logs::Ledger rows;
};

/// Fits each growth curve once, to its log or else from the frozen file.
class GrowthLogs {
 public:
  GrowthLogs(Shelf& shelf, Answers& answers) : shelf_(shelf), answers_(answers) {}

  const FittedGrowth& get(const frontend::field::GrowthRequest& request);
  /// Those asked for so far.
  const std::deque<FittedGrowth>& all() const { return all_; }

 private:
  Record compute(FittedGrowth& fitted);

  Shelf& shelf_;
  Answers& answers_;
  std::deque<FittedGrowth> all_;
  std::map<std::string, const FittedGrowth*> by_question_;
};

/// The parameters, and the intensities and means at the end of observation.
std::vector<Figure> growth_figures(const FittedGrowth& fitted);
std::vector<std::string> growth_cautions(const GrowthEstimate& estimate);
std::string goodness_text(const runtime::GrowthFit& fit);

/// For `ftm fit MODEL`.
std::string fitted_growth_text(const FittedGrowth& fitted, bool colour);
nlohmann::ordered_json fitted_growth_json(const FittedGrowth& fitted);

}  // namespace ftm::driver
