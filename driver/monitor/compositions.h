#pragma once

#include <string>
#include <vector>

#include "runtime/logs/rows.h"

namespace ftm::driver::monitor {

struct Composition {
  std::string train;
  /// Empty unless the log has the role `type`.
  std::string type;
  /// From front to rear.
  std::vector<std::string> coaches;
  runtime::tables::Place place;
};

/// With the role `unit`, a row is a coach, in order of `position` or else of the rows. Without it,
/// a row is a train, and its cells that have no other use are the coaches. Throws
/// runtime::tables::TableError, also for a row that cannot be read.
std::vector<Composition> read_compositions(const runtime::logs::Source& source);

}  // namespace ftm::driver::monitor
