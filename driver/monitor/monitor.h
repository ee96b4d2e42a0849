#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "driver/monitor/session.h"
#include "driver/monitor/stream.h"

namespace ftm::driver::monitor {

struct MonitorOptions {
  /// The time of the last report, instead of the end of the logs.
  std::optional<Millis> at;
  /// A report at each multiple of this too.
  std::optional<Millis> every;
  /// A line for each change in the replay, as there always is for standard input.
  bool changes = false;
  bool follow = false;
  bool replay = true;
  bool json = false;
  bool colour = false;
};

struct MonitorOutput {
  /// Must flush.
  std::function<void(std::string_view)> results;
  std::function<void(const std::string&)> warning;
  /// Prints those not yet printed.
  std::function<void()> diagnostics;
};

/// Replays the logs, follows standard input if it is asked to, and reports. Throws as the session
/// does.
void watch_fleet(Session& session, const frontend::field::Fleet& fleet,
                 const runtime::logs::Source& alarms, const MonitorOptions& options,
                 const MonitorOutput& output);

}  // namespace ftm::driver::monitor
