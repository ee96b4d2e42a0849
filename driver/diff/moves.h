#pragma once

#include <span>
#include <string>
#include <vector>

#include "driver/results.h"

namespace ftm::driver::diff {

/// How one number or verdict differs between two versions.
struct Move {
  enum class Kind {
    Same,
    /// The values differ by no more than their errors allow.
    WithinError,
    Moved,
    /// A requirement holds that did not.
    Mended,
    /// A requirement that held, or is new, is not shown to hold.
    Broken,
    Added,
    Removed,
  };

  /// The policy and parameters, in a study that has several scenarios.
  std::string scenario;
  std::string name;
  /// Empty where there is none.
  std::string before;
  std::string after;
  Kind kind = Kind::Same;
  /// `+12%`, `within error`, `now fails`, ...
  std::string remark;
};

struct StudyMoves {
  std::string heading;
  std::vector<Move> moves;
};

/// Pairs studies, scenarios and measures by their names. A curve is shown where it moves most.
std::vector<StudyMoves> moves_between(std::span<const StudyResults> before,
                                      std::span<const StudyResults> after);

}  // namespace ftm::driver::diff
