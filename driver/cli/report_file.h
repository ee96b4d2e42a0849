#pragma once

#include <span>

#include "driver/cli/run_flags.h"
#include "driver/report/report.h"

namespace ftm::driver {

/// `ftm run --report`. Without that flag it does nothing.
class ReportFile {
 public:
  /// Throws now if the file could not or must not be written.
  ReportFile(const Invocation& invocation, frontend::Program& program);

  /// Call it before the program's diagnostics are printed, which takes them.
  void keep_warnings();

  /// Leaves the file as it was after an interrupt.
  void write(std::span<const StudyResults> studies);

 private:
  const Invocation& invocation_;
  frontend::Program& program_;
  report::Setting setting_;
};

}  // namespace ftm::driver
