#pragma once

#include "frontend/source/code.h"

// E10xx: logs, and the laws that are fitted to them.
namespace ftm::frontend::codes {

extern const Code bad_log_line;
extern const Code bad_fit;
extern const Code missing_data;
extern const Code unreadable_data;
extern const Code ambiguous_data;
extern const Code cannot_fit;
extern const Code bad_frozen_file;
extern const Code fit_not_frozen;

extern const Code rows_lost;
extern const Code rounded_times;
extern const Code wrong_clock;
extern const Code data_encoding;
extern const Code doubtful_coverage;
extern const Code unmaintained_units;
extern const Code whole_days;
extern const Code no_events;
extern const Code doubtful_fit;
extern const Code stale_frozen_file;
extern const Code unseen_code;

CodeTable field_family();

}  // namespace ftm::frontend::codes
