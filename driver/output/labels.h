#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "driver/output/units.h"
#include "driver/results.h"

namespace ftm::driver {

/// What the scenarios of a study have in common, and what tells them apart.
struct Labels {
  explicit Labels(const StudyResults& study);

  /// `current, 3 months`; empty in a study with one scenario.
  std::string of(std::size_t scenario) const;

  /// `study servicing of Compressor under current`
  std::string heading;
  /// `policy`, if there are several, and the parameters that vary.
  std::vector<std::string> keys;
  /// For each scenario, its value of each key.
  std::vector<std::vector<std::string>> values;
};

/// `exact`, `jit, 40,000 runs`, and whether the runs fell short.
std::string provenance(const Result& result);

/// One unit for all of them.
Unit common_unit(std::span<const Result* const> results);

/// Without the empty ones.
std::string joined(const std::vector<std::string>& texts, std::string_view separator = ", ");

}  // namespace ftm::driver
