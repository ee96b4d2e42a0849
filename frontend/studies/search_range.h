#pragma once

#include <optional>
#include <vector>

#include "frontend/elaborate/job.h"

namespace ftm::frontend {

/// A `vary` line that lets a parameter take any value between two ends.
struct SearchRange {
  /// After an error it is not.
  bool is_sound = false;
  double low = 0;
  double high = 0;
  Dimension dimension;
};

/// Nothing if the line gives a list: in a study without an objective, with a step, or between
/// whole numbers that are written as such. The ends may not depend on the parameters in `others`.
std::optional<SearchRange> range_to_search(const Workspace& workspace, const Job& job,
                                           const Setting& varied,
                                           const std::vector<const syntax::Declaration*>& others);

}  // namespace ftm::frontend
