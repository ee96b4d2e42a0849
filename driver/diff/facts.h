#pragma once

#include <string>
#include <vector>

#include "frontend/program.h"

namespace ftm::driver::diff {

/// What one statement comes to, in one instance of its component.
struct Fact {
  /// `fault`, `task`, `param`, ...
  std::string kind;
  /// The component, policy or study that it is in, if any.
  std::string owner;
  std::string name;
  /// Such as `Car.door[2]`.
  std::string instance;
  bool in_policy = false;
  /// Only its change is of interest, not its coming or going.
  bool is_imported = false;

  /// With parameters filled in and units made readable. Other events appear by their names.
  std::vector<std::string> lines;
  /// Equal for equal meanings, whatever the names and order of gates. Empty if it has no value
  /// without arguments or field data.
  std::string meaning;
  /// As it is written, on one line.
  std::string text;
  /// The same without layout, and with numbers in base units.
  std::string tokens;
};

/// Those of the main file and of what it uses, with parameters at their defaults. The program has
/// no errors.
std::vector<Fact> facts_of(const frontend::Program& program);

}  // namespace ftm::driver::diff
