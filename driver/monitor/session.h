#pragma once

#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "driver/field/shelf.h"
#include "driver/monitor/compositions.h"
#include "driver/monitor/fleet_history.h"
#include "driver/monitor/printer.h"
#include "frontend/elaborate/job.h"

namespace ftm::driver::monitor {

/// The model has an error, which is among the program's diagnostics.
struct ModelFailed {};

/// A fleet with its trains, and what its logs have said. All of it throws FieldError, ModelFailed
/// and exact::Refused.
class Session {
 public:
  /// Reads the compositions.
  Session(const frontend::Workspace& workspace, std::vector<frontend::Setting> settings,
          const frontend::field::Fleet& fleet, Shelf& shelf, frontend::Diagnostics& diagnostics);

  void read_maintenance();
  /// Gives the time that the log covers; nothing if it has no rows.
  std::optional<runtime::logs::Period> read_alarms();
  /// The end of the last work that is recorded.
  std::optional<Millis> last_work() const { return last_work_; }

  /// Without compositions, any name is a unit.
  std::optional<UnitId> unit_named(std::string_view name);

  FleetHistory& history() { return history_; }
  std::vector<TrainStatus> forecasts(Millis now) const;

  void warn(const frontend::field::Log& log, std::string message, std::string cure);

 private:
  /// Null if the type has another number of coaches.
  const Design* design_of(const frontend::field::FleetType& type, std::size_t coaches);
  const Design& design_for(const Composition& train);
  void warn_of_absent(const runtime::logs::AlarmLog& log);
  /// The fleet's units by their numbers in a log.
  std::vector<std::optional<UnitId>> units_of(const runtime::logs::History& rows,
                                              const frontend::field::Log& log);

  const frontend::Workspace& workspace_;
  std::vector<frontend::Setting> settings_;
  const frontend::field::Fleet& fleet_;
  Shelf& shelf_;
  frontend::Diagnostics& diagnostics_;
  std::map<std::pair<const void*, std::size_t>, std::unique_ptr<const Design>> designs_;
  FleetHistory history_;
  std::optional<Millis> last_work_;
};

}  // namespace ftm::driver::monitor
