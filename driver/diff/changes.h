#pragma once

#include <string>
#include <vector>

#include "driver/diff/facts.h"

namespace ftm::driver::diff {

/// A statement whose meaning differs. One of its sides is empty if it was added or removed.
struct Change {
  std::string kind;
  /// `Door.drive`, `interval`, `inspect`.
  std::string subject;
  /// `in policy routine`, or the instances if it is not all of them; may be empty.
  std::string where;
  /// Only the lines that differ.
  std::vector<std::string> before;
  std::vector<std::string> after;
  bool is_added = false;
  bool is_removed = false;
};

/// A change that shows in many instances or policies is listed once.
std::vector<Change> changes_between(const std::vector<Fact>& before,
                                    const std::vector<Fact>& after);

}  // namespace ftm::driver::diff
