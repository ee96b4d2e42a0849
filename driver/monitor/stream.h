#pragma once

#include <functional>
#include <optional>
#include <string>

#include "runtime/logs/rows.h"

namespace ftm::driver::monitor {

struct StreamLine {
  runtime::tables::Place place;
  std::string unit;
  std::string code;
  runtime::tables::Millis time = 0;
};

struct StreamHandlers {
  std::function<void(const StreamLine&)> take;
  /// With the cause.
  std::function<void(const runtime::tables::Place&, const std::string&)> skip;
};

/// Reads standard input as one more table of a log of alarms, and hands over each line as soon as
/// it is complete. A line whose time leaps far past `clock` and all lines before waits for the next
/// to bear it out. Throws runtime::tables::TableError only if the header does not fit.
void follow_input(const runtime::logs::Source& source, std::optional<runtime::tables::Millis> clock,
                  const StreamHandlers& handlers);

}  // namespace ftm::driver::monitor
