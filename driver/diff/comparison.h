#pragma once

#include <string>
#include <vector>

#include "driver/diff/changes.h"
#include "driver/diff/moves.h"

namespace ftm::driver::diff {

/// What a change to a model means.
struct Comparison {
  /// The file, or both files.
  std::string title;
  std::vector<Change> changes;
  std::vector<StudyMoves> studies;
  std::vector<std::string> notes;
};

std::string to_text(const Comparison& comparison, bool colour);

/// For a comment on a pull request. The user's text stands only in code spans.
std::string to_markdown(const Comparison& comparison);

}  // namespace ftm::driver::diff
