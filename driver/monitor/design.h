#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "driver/monitor/predictor.h"

namespace ftm::driver::monitor {

/// Whether a code in a log fits a name or pattern in the model.
bool fits_code(std::string_view code, std::string_view pattern);

/// What all trains of one type and length share.
struct Design {
  /// Throws exact::Refused.
  explicit Design(frontend::field::WatchedModel model);
  Design(const Design&) = delete;

  frontend::field::WatchedModel watched;
  /// For each unit, its watches.
  std::vector<std::vector<std::size_t>> watches;
  /// For each unit; null for a coach without a failure of its own.
  std::vector<std::unique_ptr<const Predictor>> predictors;
};

}  // namespace ftm::driver::monitor
