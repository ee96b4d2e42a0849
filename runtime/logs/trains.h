#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/logs/samples.h"

// A record may name a train or a coach, while a fit counts units of one kind.
namespace ftm::runtime::logs {

struct Consist {
  std::string train;
  std::vector<std::string> coaches;
};

/// Which are the units of a fit.
enum class Level { Coaches, Trains, Both };

/// Those on which these codes ring, or else any code. Without alarms, the coaches if any has a
/// record. `alarms` may be null.
Level level_of(const std::vector<Consist>& trains, const WorkLog& work, const AlarmLog* alarms,
               const Codes& codes);

/// The records of the units of that level. One on a train stands for each of its coaches.
WorkLog work_at(Level level, const std::vector<Consist>& trains, const WorkLog& work);

/// Names the first corrective record, with one of these codes, that is on a whole train.
std::optional<std::string> failure_of_a_train(const std::vector<Consist>& trains,
                                              const WorkLog& work, const Codes& codes);

}  // namespace ftm::runtime::logs
