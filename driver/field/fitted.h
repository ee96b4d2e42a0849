#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "driver/estimates/estimate.h"
#include "driver/field/frozen.h"
#include "frontend/field/field.h"
#include "runtime/logs/samples.h"

namespace ftm::driver {

/// A `fit(...)` of a model, with what came of it.
struct Fitted {
  frontend::field::FitRequest request;
  /// Nothing after an error, which is in `failure`.
  std::optional<runtime::LawFit> law;
  std::shared_ptr<const frontend::field::Fit> fit;
  std::optional<frontend::Diagnostic> failure;
  /// The file that the law is from; empty if it is from the logs.
  std::string frozen_in;
  std::vector<std::string> cautions;

  // The rest is known only from the logs.
  /// Without its observations.
  std::optional<runtime::logs::Sample> sample;
  /// Nothing if the times are not dates.
  std::optional<runtime::logs::Period> watched;
  std::optional<LawEstimate> estimate;
};

/// `from maintenance to the first alarm 5:12`
std::string describe(const frontend::field::FitRequest& request);

/// The estimate must have a fit. The record holds nothing of any one unit or row.
Record record_of(const LawEstimate& estimate);

/// Sets `law`, `fit` and `cautions`. False if the record is not that of a law.
bool take_record(const Record& record, Fitted& fitted);

}  // namespace ftm::driver
