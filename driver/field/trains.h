#pragma once

#include <map>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "driver/field/shelf.h"
#include "runtime/logs/trains.h"

namespace ftm::driver {

/// Reads maintenance records as the monitor does: one on a train renews all its coaches.
class TrainRecords {
 public:
  explicit TrainRecords(Shelf& shelf) : shelf_(shelf) {}

  /// Keeps it if it is a log of compositions, in the place of its earlier values.
  void declare(const std::shared_ptr<const frontend::field::Log>& log);
  /// Differs where the compositions may.
  std::string key() const;

  /// The records of the units of a fit of these codes. `alarms` may be null. Throws FieldError.
  const runtime::logs::WorkLog& work(const frontend::field::Log& maintenance,
                                     const runtime::logs::AlarmLog* alarms,
                                     const runtime::logs::Codes& codes);

 private:
  const std::vector<runtime::logs::Consist>& trains();

  Shelf& shelf_;
  std::vector<std::shared_ptr<const frontend::field::Log>> logs_;
  std::map<std::string, std::vector<runtime::logs::Consist>> trains_;
  std::map<std::tuple<const void*, const void*, runtime::logs::Level>, runtime::logs::WorkLog>
      work_;
};

}  // namespace ftm::driver
