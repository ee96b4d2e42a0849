#pragma once

#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "driver/field/field_data.h"
#include "runtime/logs/precursors.h"

// What `ftm fit MODEL` shows beside the fits: the logs themselves, and the alarms that give
// warning.
namespace ftm::driver {

struct LogSummary {
  const runtime::logs::History* history = nullptr;
  std::size_t files = 0;
};

struct AlarmRanking {
  std::string alarms;
  std::string maintenance;
  double lead_hours = 0;
  runtime::logs::Ranking ranking;
};

struct Survey {
  std::vector<LogSummary> logs;
  std::vector<AlarmRanking> rankings;
};

/// An alarm counts as a precursor if its corrected p-value is below this.
constexpr double precursor_level = 0.05;

/// Of a program that has been checked with everything. It reads the logs that no fit has read, and
/// adds their errors to `diagnostics`.
Survey survey_logs(FieldData& data, double lead_hours, frontend::Diagnostics& diagnostics);

std::string field_text(const FieldData& data, const Survey& survey, bool colour);
/// An object with `format`, `logs`, `fits` and `precursors`.
nlohmann::ordered_json field_json(const FieldData& data, const Survey& survey);

}  // namespace ftm::driver
